"""The exact wealth recursion, and its gradient from one backward pass.

A' = A + max(A, 0) ((1 - trading cost) (1 + w'r) - 1) + flow. Below zero, A is what the sponsor has had to pay, and
earns nothing. A flow that falls before the year's end shares in its return.
"""

from dataclasses import dataclass

import numpy as np

from pension_core.fund.timing import early, early_slope
from pension_core.fund.trading import drifted, trading_cost, trading_slopes
from pension_core.models.allocation.limits import Limits
from pension_core.models.allocation.problem import Problem, Solution
from pension_core.support.arrays import Floats, Integers, single
from pension_core.support.risk import cvar


@dataclass(frozen=True)
class Wealth:
    """By year and path: the amount at work, the share of it that trading costs leave, and the return on that."""

    mixes: Floats
    invested: Floats
    kept: Floats
    earned: Floats
    final: Floats


@dataclass(frozen=True)
class Gradient:
    """With respect to each mix, holding the cost of the first trade fixed, and with respect to that cost."""

    mixes: Floats
    first_cost: float


def grow(problem: Problem, mixes: Floats, first_cost: float | None = None) -> Wealth:
    """`mixes` has the first year's in its first row and the later years' in its last."""
    invested, earned = np.empty((2, *problem.flows.shape))
    kept = np.ones(problem.flows.shape if problem.costly else (problem.years, 1))
    assets = np.full(problem.paths, problem.opening_assets)
    kept[0] -= trading_cost(problem.costs, problem.limits.today, mixes[0]) if first_cost is None else first_cost
    for year, returns in enumerate(problem.returns):
        np.dot(mixes[_row(year)], returns, out=earned[year])
        np.maximum(assets, 0, out=invested[year])
        if problem.costly:
            if year:
                held = drifted(single(mixes[_row(year - 1), :, None]), problem.single_returns[year - 1])
                kept[year] -= trading_cost(single(problem.costs), held, single(mixes[-1, :, None]))
            assets += invested[year] * (kept[year] * (1 + earned[year]) - 1)
        else:
            assets += invested[year] * earned[year]
        assets += problem.flows[year]
        if problem.lead:
            assets += early(invested[year] * kept[year], problem.flows[year], earned[year], problem.lead) * earned[year]
    return Wealth(mixes, invested, kept, earned, assets)


def gradient(problem: Problem, wealth: Wealth, weights: Floats, paths: Integers | slice) -> Gradient:
    """Of a weighted sum of the final assets on some paths."""
    result = np.zeros(wealth.mixes.shape)
    for year in reversed(range(problem.years)):
        invested, growth = among(wealth.invested[year], paths), 1 + among(wealth.earned[year], paths)
        kept = among(wealth.kept[year], paths) if problem.costly else 1.0
        stakes = weights * invested
        exposed = stakes * kept
        if problem.lead:
            added = early_slope(invested * kept, among(problem.flows[year], paths), growth - 1, problem.lead)
            exposed, growth = exposed + weights * added, np.where(invested * kept + added > 0, growth, 1)
        result[_row(year)] += among(problem.single_returns[year], paths) @ single(exposed)
        if year and problem.costly:
            by_earlier, by_later = cost_slopes(problem, wealth.mixes, year, paths)
            result[_row(year - 1)] -= by_earlier @ single(stakes * growth)
            result[-1] -= by_later @ single(stakes * growth)
        weights = weights * (kept * growth if invested.all() else np.where(invested > 0, kept * growth, 1))
    return Gradient(result, -float(stakes @ growth))


def cost_slopes(problem: Problem, mixes: Floats, year: int, paths: Integers | slice) -> tuple[Floats, Floats]:
    """How the trading cost at the start of a later year answers to the year before's mix, and to its own."""
    earlier, later = single(mixes[[_row(year - 1), -1], :, None])
    return trading_slopes(single(problem.costs), earlier, among(problem.single_returns[year - 1], paths), later)


def among(values: Floats, paths: Integers | slice) -> Floats:
    """`take` is several times faster than indexing."""
    return values[..., paths] if isinstance(paths, slice) else values.take(paths, axis=-1)


def tidied(limits: Limits, mixes: Floats) -> Floats:
    """Without a solver's rounding."""
    mixes = np.clip(np.where(mixes < 1e-9, 0, mixes), limits.lower, limits.upper)
    return np.asarray(mixes / mixes.sum(axis=1, keepdims=True))


def judge(problem: Problem, mixes: Floats) -> Solution:
    mixes = tidied(problem.limits, mixes)
    final = grow(problem, mixes).final
    risk = cvar(problem.losses(final), problem.confidence)
    return Solution(mixes[0], mixes[-1], risk, problem.yearly_gain(float(final.mean())))


def _row(year: int) -> int:
    return -1 if year else 0
