"""The one engine: any investment rule, with any funding policy, through shared futures.

Money is a share of the opening liabilities. Each year the sponsor pays any extra, the fund trades to its mix and sizes
its swaps, and it earns its returns, with the regular flows at their time of year. Assets stop at zero, and the sponsor
then pays the benefits. They also stop at any ceiling, and follow the liabilities from then on.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from pension_core.fund.accumulation import Accumulation, Funding, close_year, pay_in
from pension_core.fund.timing import at_work
from pension_core.fund.trading import drifted, trading_cost
from pension_core.strategies.futures import Futures
from pension_core.strategies.hedge import Swaps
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
    def choose(self, past: Past) -> tuple[Floats, Floats]:
        """The mix as (assets, paths), and the hedge ratio by path. An axis of one stands for all paths."""


@dataclass(frozen=True)
class Opening:
    """The fund today, and its terms: what each asset costs to trade, any swaps that it may hold, and any `ceiling`.

    That is the multiple of the liabilities' market value at which it buys out.
    """

    assets: float
    mix: Floats
    costs: Floats
    swaps: Swaps | None = None
    ceiling: float | None = None

    def overlay(self, row: Floats, market_value: float) -> float:
        """The swaps that a mix and its hedge ratio take today, as a share of the assets."""
        if self.swaps is None:
            return 0.0
        return float(self.swaps.size(0, row[:-1, None], row[-1:], np.array([market_value / self.assets]))[1][0])

    def ceilings(self, market_values: Floats) -> Floats | None:
        return None if self.ceiling is None else self.ceiling * market_values


@dataclass(frozen=True)
class Projection(Accumulation):
    """The amounts are (years, paths). `mixes` and `turnover` are means over the paths, by year.

    `returns` are what the rule earned, and `kept` the share of the fund that trading left. By path, `calls` is
    the total of the payments made at the start of a year, and `hedge_cut` says if the collateral ran out.
    """

    costs: Floats
    earnings: Floats
    returns: Floats
    kept: Floats
    calls: Floats
    hedge_cut: Flags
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
    flows, owed, market = futures.net_flows, futures.liabilities.values, futures.liabilities.market_values
    assets, ceilings = np.full(owed.shape, opening.assets), opening.ceilings(market)
    payments, costs, earnings, top_ups, earned = np.zeros((5, *flows.shape))
    kept, calls, cut = np.ones(flows.shape), np.zeros(owed.shape[1]), np.zeros(owed.shape[1], dtype=bool)
    mixes, turnover = np.empty(futures.returns.shape[:2]), np.full(len(flows), np.nan)
    rates, last = single(np.array([opening.costs, np.ones(opening.costs.size)])), single(opening.mix[:, None])
    highest, pay, flow = np.zeros(owed.shape[1]), funding.begin() if funding else None, np.zeros(1)
    for year, returns in enumerate(futures.returns):
        invested, last_flows, flow = assets[year], flow, flows[year]
        early, later = pay(year, invested, owed[year], last_flows + top_ups[year - 1]) if pay else (0.0, 0.0)
        early, bought_out = pay_in(assets, ceilings, year, early)
        if pay:
            invested, flow, payments[year] = invested + early, flow + later, early + later
            calls += early
        highest = np.maximum(highest, funding_ratio(invested, owed[year]))
        mix, hedge = rule.choose(Past(year, invested, owed[year], highest))
        mixes[year] = mix.mean(axis=1)
        earned[year] = mix[:, 0] @ returns if mix.shape[1] == 1 else np.einsum("ap,ap->p", mix, returns)
        if opening.swaps and hedge.any():
            per_asset = market[year] / np.maximum(invested, _ROUNDING)
            wanted, swapped = opening.swaps.size(year, mix, hedge, per_asset)
            earned[year] += swapped * futures.swap[year]
            cut |= ~bought_out & opening.swaps.ran_out(wanted, swapped, per_asset, mix, returns, futures.swap[year])
        if trades or opening.costs.any():
            held = drifted(last, futures.single_returns[year - 1]) if year else last
            last = single(mix)
            cost, traded = trading_cost(rates, held, last) * ~bought_out
            turnover[year], costs[year] = traded.mean() / 2, invested * cost
            invested, kept[year] = invested - costs[year], kept[year] - cost
        np.multiply(at_work(invested, flow, earned[year], futures.lead), earned[year], out=earnings[year])
        top_ups[year] = close_year(assets, ceilings, year, invested + earnings[year] + flow, bought_out)
    return Projection(
        assets, payments, top_ups, ceilings, costs, earnings, earned, kept, calls, cut, mixes, turnover, futures
    )
