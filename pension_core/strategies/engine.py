"""The one engine: any investment rule, with any funding policy, through shared futures.

Money is a share of the opening liabilities. Each year the sponsor pays any extra, the fund trades to its mix, and it
earns its returns, with the regular flows at their time of year. Assets stop at zero, and the sponsor then pays the
benefits.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from pension_core.fund.accumulation import Accumulation, Funding
from pension_core.fund.timing import at_work
from pension_core.fund.trading import drifted, trading_cost
from pension_core.strategies.futures import Futures
from pension_core.support.arrays import Flags, Floats, single
from pension_core.support.risk import in_deficit

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Past:
    """All that a rule may know. By path: `highest_ratio` is the highest funding ratio so far, today's included."""

    year: int
    assets: Floats
    liabilities: Floats
    highest_ratio: Floats

    @property
    def ratio(self) -> Floats:
        return funding_ratio(self.assets, self.liabilities)


class Investment(Protocol):
    @property
    def overlay(self) -> float:
        """The share of the assets held, beyond the mix, in a swap of cash for the liabilities' return."""

    def mix(self, past: Past) -> Floats:
        """As (assets, paths), or as (assets, 1) for all paths."""


@dataclass(frozen=True)
class Opening:
    """The fund today: its assets, its mix, and what each asset costs to trade."""

    assets: float
    mix: Floats
    costs: Floats


@dataclass(frozen=True)
class Projection(Accumulation):
    """The amounts are (years, paths). `mixes` and `turnover` are means over the paths, by year."""

    costs: Floats
    earnings: Floats
    mixes: Floats
    turnover: Floats
    futures: Futures

    @cached_property
    def ratios(self) -> Floats:
        return funding_ratio(self.assets, self.futures.liabilities.values)

    @cached_property
    def final_surplus(self) -> Floats:
        """Net of the top-ups, so that running out of money is never a way to limit a loss."""
        return np.asarray(self.assets[-1] - self.top_ups.sum(axis=0) - self.futures.liabilities.values[-1])

    @cached_property
    def losses(self) -> Floats:
        """The fall in the surplus, and in the sponsor's net assets where they count. Extra payments are no gain."""
        return np.asarray(
            self.assets[0] - 1 - self.final_surplus + self.payments.sum(axis=0) - self.futures.sponsor_gain
        )

    @property
    def short(self) -> Flags:
        """Whether the fund is in deficit, by year and path."""
        return in_deficit(self.net_assets, self.futures.liabilities.values)

    @property
    def expected_funding_ratio(self) -> float:
        """Expected assets, net of the top-ups, over expected liabilities."""
        return 1 + float(self.final_surplus.mean() / self.futures.liabilities.values[-1].mean())

    @property
    def exhausted(self) -> float:
        """The share of paths on which the assets ran out."""
        return float((self.top_ups.sum(axis=0) > _ROUNDING).mean())


def funding_ratio(assets: Floats, liabilities: Floats) -> Floats:
    return np.asarray(assets / np.maximum(liabilities, _ROUNDING))


def project(
    futures: Futures, opening: Opening, rule: Investment, funding: Funding | None = None, *, trades: bool = True
) -> Projection:
    """Without `trades` the turnover is NaN, which halves the work when trading is free."""
    flows, owed = futures.net_flows, futures.liabilities.values
    assets = np.empty(owed.shape)
    assets[0] = opening.assets
    payments, costs, earnings, top_ups = np.zeros((4, *flows.shape))
    mixes, turnover = np.empty(futures.returns.shape[:2]), np.full(len(flows), np.nan)
    rates, last = single(np.array([opening.costs, np.ones(opening.costs.size)])), single(opening.mix[:, None])
    highest, pay, flow = np.zeros(owed.shape[1]), funding.begin() if funding else None, np.zeros(1)
    for year, returns in enumerate(futures.returns):
        invested, last_flows, flow = assets[year], flow, flows[year]
        if pay:
            early, later = pay(year, invested, owed[year], last_flows + top_ups[year - 1])
            invested, flow, payments[year] = invested + early, flow + later, early + later
        highest = np.maximum(highest, funding_ratio(invested, owed[year]))
        mix = rule.mix(Past(year, invested, owed[year], highest))
        mixes[year] = mix.mean(axis=1)
        if trades or opening.costs.any():
            held = drifted(last, futures.single_returns[year - 1]) if year else last
            last = single(mix)
            cost, traded = trading_cost(rates, held, last)
            turnover[year], costs[year] = traded.mean() / 2, invested * cost
            invested = invested - costs[year]
        earned = mix[:, 0] @ returns if mix.shape[1] == 1 else np.einsum("ap,ap->p", mix, returns)
        if rule.overlay:
            earned += rule.overlay * futures.swap[year]
        np.multiply(at_work(invested, flow, earned, futures.lead), earned, out=earnings[year])
        left = invested + earnings[year] + flow
        np.subtract(np.maximum(left, 0, out=assets[year + 1]), left, out=top_ups[year])
    return Projection(assets, payments, top_ups, costs, earnings, mixes, turnover, futures)
