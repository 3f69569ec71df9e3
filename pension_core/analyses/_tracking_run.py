"""A tracking rule, borrowing and all, run through the one engine on the study's futures."""

from dataclasses import dataclass, replace

import numpy as np

from pension_core.basis.world import World, futures
from pension_core.models.tracking.simulate import Paths, Rule
from pension_core.strategies.contributions import Policy
from pension_core.strategies.engine import Investment, Opening, Past, project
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


@dataclass(frozen=True)
class _Following:
    rule: Rule

    def choose(self, past: Past) -> Floats:
        return np.vstack([self.mix(past), np.zeros(past.assets.size)])

    def mix(self, past: Past) -> Floats:
        wealth = np.maximum(past.assets, 1e-6)
        weights = self.rule(past.year, np.array([wealth, past.liabilities, np.ones(wealth.size)])) / wealth
        return np.vstack([weights, 1 - weights.sum(axis=0)])


def run_on_futures(market: SharedMarket, rule: Rule) -> Paths:
    drawn, start = futures(market.world, True, market.years), market.opening
    cash = drawn.short_rates if market.cash is None else drawn.returns[:, market.cash]
    returns = np.concatenate([drawn.returns[:, market.risky], (cash + market.cash_margin)[:, None]], axis=1)
    today, costs = (
        start.mix[market.risky],
        np.append(start.costs[market.risky], 0 if market.cash is None else start.costs[market.cash]),
    )
    following, owed = _Following(rule), drawn.liabilities.values
    opening = Opening(start.assets, np.append(today, 1 - today.sum()), costs, ceiling=start.ceiling)
    assets = project(replace(drawn, returns=returns), opening, following, market.policy).assets
    invested, holdings = [], []
    for year, wealth in enumerate(assets[:-1]):
        held = following.mix(Past(year, wealth, owed[year])) * wealth
        invested.append(np.maximum(held, 0).sum(axis=0))
        holdings.append(held.mean(axis=1))
    return Paths(assets, owed, np.array(invested), np.array(holdings))


def run_policy(market: SharedMarket, rule: Investment) -> Paths:
    """A rule of the study's own, which neither borrows nor sells short."""
    run = project(futures(market.world, True, market.years), market.opening, rule, market.policy)
    risky = run.mixes[:, market.risky]
    holdings = np.column_stack([risky, 1 - risky.sum(axis=1)]) * run.assets[:-1].mean(axis=1)[:, None]
    return Paths(run.assets, run.futures.liabilities.values, run.assets[:-1], holdings)
