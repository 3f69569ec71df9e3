"""A tracking rule, borrowing and all, run through the one engine on the study's futures."""

from dataclasses import dataclass, replace

import numpy as np

from pension_core.basis.world import World, futures
from pension_core.models.tracking.simulate import Paths, Rule
from pension_core.strategies.contributions import Policy
from pension_core.strategies.engine import Investment, Opening, Past, project, yearly_assets
from pension_core.support.arrays import Floats, Integers


@dataclass(frozen=True)
class SharedMarket:
    """The `risky` holdings, and then cash: the asset `cash` or else the one-year rate, plus any `cash_margin`."""

    world: World
    years: int
    opening: Opening
    risky: Integers
    cash: int | None
    cash_margin: float
    policy: Policy | None


class _Following:
    """It notes each year's long positions by path, and its mean holdings."""

    def __init__(self, rule: Rule) -> None:
        self._rule = rule
        self.invested: list[Floats] = []
        self.holdings: list[Floats] = []

    def choose(self, past: Past) -> Floats:
        wealth = np.maximum(past.assets, 1e-6)
        risky = self._rule(past.year, np.array([wealth, past.liabilities, np.ones(wealth.size)]))
        rows = np.zeros((len(risky) + 2, wealth.size))
        np.divide(risky, wealth, out=rows[:-2])
        rows[-2] = 1 - rows[:-2].sum(axis=0)
        self.invested.append((np.abs(rows[:-1]).sum(axis=0) + 1) / 2)
        self.holdings.append(rows[:-1] @ (past.assets - past.paid_in) / wealth.size)
        return rows


def run_on_futures(market: SharedMarket, rule: Rule) -> Paths:
    drawn, start = futures(market.world, True, market.years), market.opening
    cash = drawn.short_rates if market.cash is None else drawn.returns[:, market.cash]
    returns = np.array([*(drawn.returns[:, place] for place in market.risky), cash + market.cash_margin]).swapaxes(0, 1)
    today, costs = (
        start.mix[market.risky],
        np.append(start.costs[market.risky], 0 if market.cash is None else start.costs[market.cash]),
    )
    following, owed = _Following(rule), drawn.liabilities.values
    opening = Opening(start.assets, np.append(today, 1 - today.sum()), costs, ceiling=start.ceiling)
    assets = yearly_assets(replace(drawn, returns=returns), opening, following, market.policy)
    return Paths(assets, owed, np.array(following.invested) * assets[:-1], np.array(following.holdings))


def run_policy(market: SharedMarket, rule: Investment) -> Paths:
    """A rule of the study's own, which neither borrows nor sells short."""
    run = project(futures(market.world, True, market.years), market.opening, rule, market.policy)
    risky = run.mixes[:, market.risky]
    holdings = np.column_stack([risky, 1 - risky.sum(axis=1)]) * run.assets[:-1].mean(axis=1)[:, None]
    return Paths(run.assets, run.futures.liabilities.values, run.assets[:-1], holdings)
