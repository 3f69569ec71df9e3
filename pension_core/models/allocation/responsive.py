"""A later mix that is piecewise linear in the funding ratio, optimised to the same target."""

from dataclasses import dataclass

import numpy as np

from pension_core.errors import SolverError
from pension_core.fund.trading import drifted, trading_cost, trading_slopes
from pension_core.models.allocation._direct import safest_mixes
from pension_core.models.allocation._measures import Measures
from pension_core.models.allocation.problem import Problem, Solution
from pension_core.models.allocation.wealth import Gradient, Wealth, among, early, early_slope, grow
from pension_core.support.arrays import Floats, Integers, single

KNOTS = 4
_ENDS = (0.03, 0.95)  # quantiles of the funding ratios that the dynamic strategy meets
_PRECISION = 1e-6
_LITTLE_OWED = 1e-6


@dataclass(frozen=True)
class Responsive:
    """`mixes` are those at the evenly spaced `knots`, and are held level beyond them.

    If the solver stopped short, `solved` is false and the mixes are the dynamic strategy's.
    """

    first_year: Floats
    knots: Floats
    mixes: Floats
    solved: bool = True

    def later(self, ratios: Floats) -> Floats:
        """As (assets, paths)."""
        return np.asarray(np.maximum(_steps(self.mixes).T @ _ramps(self.knots, ratios), 0))


def _steps(mixes: Floats) -> Floats:
    """The first knot's mix, and then the step to each of the others."""
    return np.concatenate([mixes[:1], mixes[1:] - mixes[:-1]])


def _ramps(knots: Floats, ratios: Floats) -> Floats:
    """How much of each of those steps is taken, as (knots, paths)."""
    place = (ratios - float(knots[0])) / float(knots[1] - knots[0])
    ramps = place - np.arange(-1, knots.size - 1, dtype=place.dtype)[:, None]
    ramps[0] = 1
    return np.asarray(ramps.clip(0, 1, out=ramps))


class _Responding(Measures):
    """The first row is the first year's mix. Beside the usual terms, more assets also change the next mix.

    It works in single precision, whose rounding averages out to well within this strategy's tolerance. The first trade
    is costed directly: with so many rows, a variable for each change would slow the solver more than its kink does.
    """

    def __init__(self, problem: Problem, knots: Floats) -> None:
        super().__init__(problem, 1 + knots.size)
        self.with_changes = problem.limits.counts_changes
        self.knots, self._per_owed = knots, single(1 / np.maximum(problem.liabilities, _LITTLE_OWED))
        self._costs, self._flows = single(problem.costs), single(problem.flows)
        self._years: list[tuple[Floats, ...]] = []

    def grow(self, mixes: Floats, first_cost: float) -> Wealth:
        problem, steps, self._years = self.problem, single(_steps(mixes[1:])), []
        invested, earned = np.empty((2, *problem.flows.shape), self._costs.dtype)
        kept = single(np.ones(problem.flows.shape if problem.costly else (problem.years, 1)))
        kept[0] -= trading_cost(problem.costs, problem.limits.today, mixes[0])
        assets, mix = single(np.full(problem.paths, problem.opening_assets)), single(mixes[0, :, None])
        for year, returns in enumerate(problem.single_returns):
            np.maximum(assets, 0, out=invested[year])
            if year:
                ramps = _ramps(self.knots, invested[year] * self._per_owed[year])
                earlier, mix = mix, steps.T @ ramps
                np.einsum("ap,ap->p", mix, returns, out=earned[year])
                self._years.append((invested[year], ramps, earned[year]))
                if problem.costly:
                    kept[year] -= trading_cost(self._costs, drifted(earlier, problem.single_returns[year - 1]), mix)
            else:
                np.dot(mix[:, 0], returns, out=earned[0])
            gain = kept[year] * (1 + earned[year]) - 1 if problem.costly else earned[year]
            assets += invested[year] * gain + self._flows[year]
            if problem.lead:
                assets += early(problem, year, invested[year] * kept[year], earned[year]) * earned[year]
        return Wealth(mixes, invested, kept, earned, assets.astype(float))

    def gradient(self, wealth: Wealth, weights: Floats, paths: Integers | slice) -> Gradient:
        """`by_mix` is the slope in each path's own mix, and `carried` the part of it from next year's trade."""
        problem, mixes, result = self.problem, single(wealth.mixes), np.zeros(wealth.mixes.shape)
        steps, width = _steps(mixes[1:]), float(self.knots[1] - self.knots[0])
        weights, carried = single(weights), single(np.zeros((1, 1)))
        for year in range(problem.years - 1, 0, -1):
            invested, ramps, earned = (among(values, paths) for values in self._years[year - 1])
            kept = among(wealth.kept[year], paths) if problem.costly else 1.0
            exposed = invested * kept
            if problem.lead:
                exposed = exposed + early_slope(problem, year, exposed, earned, paths)
                earned = np.where(exposed > 0, earned, 0)
            by_mix = among(problem.single_returns[year], paths) * (weights * exposed)
            if problem.costly:
                earlier = steps.T @ among(self._years[year - 2][1], paths) if year > 1 else mixes[0, :, None]
                before, stakes = among(problem.single_returns[year - 1], paths), weights * invested * (1 + earned)
                by_earlier, by_own = trading_slopes(self._costs, earlier, before, steps.T @ ramps)
                by_mix += carried - by_own * stakes
                carried = by_earlier * -stakes
            result[1:] += ramps @ by_mix.T
            response = steps[1:] / width @ by_mix
            response *= (ramps[1:] > 0) & (ramps[1:] < 1)
            growth = kept * (1 + earned) if invested.all() else np.where(invested > 0, kept * (1 + earned), 1)
            weights = weights * growth + response.sum(axis=0) * among(self._per_owed[year], paths)
        result[1:-1] -= result[2:].copy()  # from the steps back to the mixes
        by_first_cost = problem.opening_assets * float(weights @ (1 + among(wealth.earned[0], paths)))
        exposed = single(np.full(weights.size, problem.opening_assets * wealth.kept[0, 0]))
        if problem.lead:
            exposed += early_slope(problem, 0, exposed, among(wealth.earned[0], paths), paths)
        result[0] = among(problem.single_returns[0], paths) @ (weights * exposed)
        result[0] += carried.sum(axis=1) - by_first_cost * problem.costs * np.sign(
            wealth.mixes[0] - problem.limits.today
        )
        return Gradient(result, 0.0)


def optimise_responsive(problem: Problem, dynamic: Solution) -> Responsive:
    """Starts from the dynamic optimum, which is one of the strategies open to it."""
    start = np.array([dynamic.first_year, *[dynamic.later] * KNOTS])
    if problem.years == 1:
        return Responsive(start[0], problem.opening_assets + np.linspace(-0.15, 0.15, KNOTS), start[1:])
    ratios = grow(problem, start[:2]).invested[1:] / np.maximum(problem.liabilities[1:-1], _LITTLE_OWED)
    lowest, highest = np.quantile(ratios, _ENDS)
    knots = lowest + np.linspace(0, np.clip(highest - lowest, 0.03 * max(lowest, 1), 3 * max(lowest, 1)), KNOTS)
    try:
        mixes = safest_mixes(_Responding(problem, knots), start, _PRECISION, confirm=False)
    except SolverError:
        return Responsive(start[0], knots, start[1:], solved=False)
    return Responsive(mixes[0], knots, mixes[1:])
