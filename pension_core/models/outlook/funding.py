"""The funding ratio year by year, and the chance that it is below one. Money is a share of today's liabilities."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from pension_core.fund.accumulation import Accumulation, Funding, accumulate
from pension_core.fund.plan import Plan
from pension_core.fund.projection import ratio_years
from pension_core.support.arrays import Floats, single
from pension_core.support.memo import memo
from pension_core.support.risk import ever, fan, in_deficit, share


@dataclass(frozen=True)
class Fund:
    """Without a `plan`, as in the paper, nothing is paid in or out. `stock_share` is of the whole fund.

    It buys out at any `ceiling`, a multiple of the liabilities' market value.
    """

    funding_ratio: float
    stock_share: float
    stock_shift: float
    plan: Plan | None = None
    matching_share: float = 0.0
    matching_spread: float = 0.0
    basis_risk: float = 0.0
    funding: Funding | None = None
    ceiling: float | None = None


@dataclass(frozen=True)
class Balance:
    """As (years + 1, paths). Below zero, `assets` is what the sponsor has paid for an empty fund."""

    assets: Floats
    liabilities: Floats


def run_fund(
    fund: Fund,
    returns: Floats,
    liabilities: Floats,
    benefits: Floats,
    kept: Floats | None = None,
    market: Floats | None = None,
) -> Accumulation:
    """Without the `market` values there is no buy-out, as none would cover pensions raised at discretion."""
    if fund.plan is None:
        return accumulate(fund.funding_ratio, returns, np.zeros((len(returns), 1)), 0.0, liabilities, None, kept)
    flows = fund.plan.regular_contributions(len(returns))[:, None].astype(benefits.dtype) - benefits
    ceilings = None if fund.ceiling is None or market is None else fund.ceiling * market.astype(float)
    return accumulate(fund.funding_ratio, returns, flows, fund.plan.lead, liabilities, fund.funding, kept, ceilings)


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
