"""A fund whose mix is already settled, year by year. Money is a share of today's liabilities."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from pension_core.fund.paths import Payments
from pension_core.fund.timing import at_work
from pension_core.support.arrays import Flags, Floats

Amounts = Floats | float


class Payer(Protocol):
    def __call__(self, year: int, assets: Floats, liabilities: Floats, last_flows: Amounts) -> tuple[Amounts, Amounts]:
        """What is paid beyond the regular contributions: at the start of the year, and together with them.

        It is called for each year in turn, with the values at its start and the net flows of the year before.
        """


class Funding(Protocol):
    def begin(self) -> Payer:
        """For one run from today."""

    def schedule(self, years: int) -> Payments | None:
        """All that it would pay, unless that depends on more than a schedule can say."""


@dataclass(frozen=True)
class Accumulation:
    """`assets` is (years + 1, paths). `payments` are the funding rule's, and `top_ups` are paid for an empty fund."""

    assets: Floats
    payments: Floats
    top_ups: Floats
    ceilings: Floats | None

    @property
    def at_ceiling(self) -> Flags:
        """By year and path."""
        return self.assets >= (np.inf if self.ceilings is None else self.ceilings)

    @property
    def net_assets(self) -> Floats:
        """An empty fund's are below zero, by what the sponsor has paid for it."""
        if not self.top_ups.any():
            return self.assets
        net, paid = self.assets.copy(), np.zeros(self.assets.shape[1])
        for row, top_ups in zip(net[1:], self.top_ups, strict=True):
            paid += top_ups
            row -= paid * (row == 0)
        return net


def pay_in(assets: Floats, ceilings: Floats | None, year: int, early: Amounts) -> tuple[Amounts, Flags]:
    """A payment at the start of a year, up to any ceiling, and where the plan has then bought out."""
    if ceilings is None:
        return early, np.zeros(1, dtype=bool)
    gap = np.maximum(ceilings[year] - assets[year], 0)
    return np.where(gap > 0, np.minimum(early, gap), 0.0), (gap == 0) | (early >= gap)


def close_year(assets: Floats, ceilings: Floats | None, year: int, left: Floats, bought_out: Flags) -> Floats:
    """Set next year's assets from what is `left`, between zero and any ceiling. Gives the top-ups that this takes."""
    if ceilings is not None:
        left = np.where(bought_out, ceilings[year + 1], np.minimum(left, ceilings[year + 1]))
    return np.asarray(np.maximum(left, 0, out=assets[year + 1]) - left)


def accumulate(
    opening: float,
    returns: Floats,
    flows: Floats,
    lead: float,
    liabilities: Floats,
    funding: Funding | None = None,
    kept: Floats | None = None,
    ceilings: Floats | None = None,
) -> Accumulation:
    """The engine's recursion, when the mix's `returns` and the share `kept` after trading are known in advance."""
    assets, (payments, top_ups) = np.full((len(returns) + 1, returns.shape[1]), opening), np.zeros((2, *returns.shape))
    pay, flow = funding.begin() if funding else None, np.zeros(1)
    for year, earned in enumerate(returns):
        invested, last_flows, flow = assets[year], flow, flows[year]
        early, later = pay(year, invested, liabilities[year], last_flows + top_ups[year - 1]) if pay else (0.0, 0.0)
        early, bought_out = pay_in(assets, ceilings, year, early)
        if pay:
            invested, flow, payments[year] = invested + early, flow + later, early + later
        if kept is not None:
            invested = invested * kept[year]
        left = invested + at_work(invested, flow, earned, lead) * earned + flow
        top_ups[year] = close_year(assets, ceilings, year, left, bought_out)
    return Accumulation(assets, payments, top_ups, ceilings)
