"""The funding ratio year by year, and the chance that it is below one. Money is a share of today's liabilities."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from pension_core.fund.plan import Plan
from pension_core.fund.projection import ratio_years
from pension_core.fund.timing import at_work
from pension_core.support.arrays import Floats, single
from pension_core.support.memo import memo
from pension_core.support.risk import ever, fan, in_deficit, share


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
class Balance:
    """As (years + 1, paths). Below zero, `assets` is what the sponsor has paid for an empty fund."""

    assets: Floats
    liabilities: Floats


class Source(Protocol):
    @property
    def paths(self) -> int:
        """For each draw of its parameters."""

    def project(self, fund: Fund) -> tuple[Balance, Balance]:
        """In money, and with pensions that keep their purchasing power and are paid as such."""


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


def grow(opening: float, returns: Floats, flows: Floats, lead: float, kept: Floats | None = None) -> Floats:
    """The assets of a fund whose mix, and so whose returns and the share `kept` after trading, are already known."""
    assets = np.full((len(returns) + 1, returns.shape[1]), opening)
    for year, (earned, flow) in enumerate(zip(returns, flows, strict=True)):
        left = assets[year] if kept is None else np.minimum(assets[year], assets[year] * kept[year])
        assets[year + 1] = left + at_work(np.maximum(left, 0), flow, earned, lead) * earned + flow
    return assets


@memo
def underfunding(source: Source, fund: Fund) -> Floats:
    """The chance alone, as (nominal and real, years + 1, draws), which is quicker than the whole `outlook`."""
    below = np.array([in_deficit(one.assets, one.liabilities) for one in source.project(fund)])
    return share(below.reshape(*below.shape[:2], -1, source.paths))


@memo
def outlook(source: Source, fund: Fund) -> Outlook:
    nominal, real = source.project(fund)
    shown = slice(ratio_years(nominal.liabilities, fund.plan.ageless) + 1 if fund.plan else None)

    def prospect(balance: Balance) -> Prospect:
        below = in_deficit(balance.assets, balance.liabilities)
        assets, owed = single(balance.assets), single(balance.liabilities)
        return Prospect(
            underfunding=share(below),
            ever=share(ever(below)),
            ratios=fan(np.maximum(assets[shown], 0) / np.maximum(owed[shown], 1e-6)),
            surplus=fan(assets - owed),
        )

    return Outlook(prospect(nominal), prospect(real), share(nominal.assets < -1e-5))
