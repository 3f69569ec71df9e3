"""The funding ratio year by year, and the chance that it is below one. Money is a share of today's liabilities."""

from dataclasses import dataclass
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from pension_core.fund.course import MATERIAL
from pension_core.fund.plan import Plan
from pension_core.fund.projection import project_liabilities
from pension_core.markets.scenarios import noise
from pension_core.models.outlook.returns import Source
from pension_core.support.arrays import Floats
from pension_core.support.memo import memo
from pension_core.support.risk import fan, share

_ROUNDING = 1e-5  # the cached paths have single precision
_Small = NDArray[np.float32]


@dataclass(frozen=True)
class Fund:
    """Without a `plan`, as in the paper, nothing is paid in or out. `stock_share` is of the whole fund."""

    funding_ratio: float
    stock_share: float
    stock_shift: float
    plan: Plan | None = None
    matching_share: float = 0.0
    matching_spread: float = 0.0
    basis_risk: float = 0.0


@dataclass(frozen=True)
class Paths:
    """As (years + 1, paths). Below zero, `assets` is what the sponsor has paid for an empty fund.

    `real` is the liabilities with every benefit still owed raised by the rise in prices so far.
    """

    assets: Floats
    nominal: _Small
    real: _Small


@dataclass(frozen=True)
class Prospect:
    """By year from 0: the chance of a deficit then, and at any year's end up to then; and quantiles, lowest first.

    `ratios` stops when little is owed, and `surplus` goes on.
    """

    underfunding: Floats
    ever: Floats
    ratios: Floats
    surplus: Floats


@dataclass(frozen=True)
class Outlook:
    nominal: Prospect
    real: Prospect
    exhausted: Floats


@dataclass(frozen=True)
class _Owed:
    nominal: _Small
    real: _Small
    flows: Floats
    returns: Floats
    carry: _Small


def project(source: Source, fund: Fund) -> Paths:
    owed, rest = _owed(source, fund.plan), 1 - fund.matching_share
    earned = source.portfolio(fund.stock_share / rest if rest > 1e-9 else 0.0, fund.stock_shift)
    if fund.plan and fund.plan.status != "open":
        earned = (1 + earned) * owed.carry - 1
    if fund.matching_share:
        basis = np.tile(noise(source.sampling, 1), earned.shape[1] // source.sampling.paths)
        earned = rest * earned + fund.matching_share * (owed.returns + fund.matching_spread + fund.basis_risk * basis)
    assets = np.full(owed.nominal.shape, fund.funding_ratio)
    for year, (returns, flows) in enumerate(zip(earned, owed.flows, strict=True)):
        assets[year + 1] = assets[year] + np.maximum(assets[year], 0) * returns + flows
    return Paths(assets, owed.nominal, owed.real)


def _short(assets: Floats, liabilities: _Small) -> NDArray[np.bool_]:
    return np.asarray(assets < liabilities * (1 - _ROUNDING) - _ROUNDING)


@memo
def underfunding(source: Source, fund: Fund) -> Floats:
    """The chance alone, as (nominal and real, years + 1, draws), which is quicker than the whole `outlook`."""
    paths = project(source, fund)
    below = np.array([_short(paths.assets, paths.nominal), _short(paths.assets, paths.real)])
    return share(below.reshape(*below.shape[:2], -1, source.sampling.paths))


@memo
def outlook(source: Source, fund: Fund) -> Outlook:
    paths = project(source, fund)
    held = np.maximum(paths.assets, 0).astype(np.float32)
    material = share(paths.nominal >= MATERIAL) >= 0.5
    shown = int(np.cumprod(material).sum()) if fund.plan else material.size

    def prospect(liabilities: _Small) -> Prospect:
        below = _short(paths.assets, liabilities)
        return Prospect(
            underfunding=share(below),
            ever=share(np.array(list(accumulate(below, np.logical_or)))),
            ratios=fan(held[:shown] / np.maximum(liabilities[:shown], 1e-6)),
            surplus=fan(paths.assets.astype(np.float32) - liabilities),
        )

    return Outlook(prospect(paths.nominal), prospect(paths.real), share(paths.assets < -_ROUNDING))


@memo
def _owed(source: Source, plan: Plan | None) -> _Owed:
    returns, inflation = source.liabilities(), source.inflation()
    prices, none = _compounded(inflation), np.zeros((len(returns), 1))
    if plan is None:
        nominal = _compounded(returns)
        return _Owed(_small(nominal), _small(nominal * prices), none, returns, _small(none + 1))
    unexpected = (1 + inflation) / (1 + plan.price_growth) - 1 if plan.indexed_share else None
    paths = project_liabilities(plan, returns, unexpected)
    real = paths.values * (plan.indexed_value + (1 - plan.indexed_value) * prices)
    flows = plan.regular_contributions(len(returns))[:, None] - paths.benefits
    return _Owed(_small(paths.values), _small(real), flows, paths.returns, _small(paths.carry))


def _compounded(returns: Floats) -> Floats:
    """From 1 at year 0. With many paths, `cumprod` down the years is several times slower."""
    values = np.ones((len(returns) + 1, returns.shape[1]))
    for year, row in enumerate(returns):
        values[year + 1] = values[year] * (1 + row)
    return values


def _small(values: NDArray[np.number]) -> _Small:
    return values.astype(np.float32)
