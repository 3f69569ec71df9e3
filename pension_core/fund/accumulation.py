"""A fund whose mix is already settled, year by year. Money is a share of today's liabilities."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from pension_core.fund.timing import at_work
from pension_core.support.arrays import Floats

Amounts = Floats | float


class Payer(Protocol):
    def __call__(self, year: int, assets: Floats, liabilities: Floats, last_flows: Amounts) -> tuple[Amounts, Amounts]:
        """What is paid beyond the regular contributions: at the start of the year, and together with them.

        It is called for each year in turn, with the values at its start and the net flows of the year before.
        """


class Funding(Protocol):
    def begin(self) -> Payer:
        """For one run from today."""


@dataclass(frozen=True)
class Accumulation:
    """`assets` is (years + 1, paths). `payments` are the funding rule's, and `top_ups` are paid for an empty fund."""

    assets: Floats
    payments: Floats
    top_ups: Floats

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


def accumulate(
    opening: float,
    returns: Floats,
    flows: Floats,
    lead: float,
    liabilities: Floats,
    funding: Funding | None = None,
    kept: Floats | None = None,
) -> Accumulation:
    """The engine's recursion, when the mix's `returns` and the share `kept` after trading are known in advance."""
    assets, (payments, top_ups) = np.full((len(returns) + 1, returns.shape[1]), opening), np.zeros((2, *returns.shape))
    pay, flow = funding.begin() if funding else None, np.zeros(1)
    for year, earned in enumerate(returns):
        invested, last_flows, flow = assets[year], flow, flows[year]
        if pay:
            early, later = pay(year, invested, liabilities[year], last_flows + top_ups[year - 1])
            invested, flow, payments[year] = invested + early, flow + later, early + later
        if kept is not None:
            invested = invested * kept[year]
        left = invested + at_work(invested, flow, earned, lead) * earned + flow
        np.subtract(np.maximum(left, 0, out=assets[year + 1]), left, out=top_ups[year])
    return Accumulation(assets, payments, top_ups)
