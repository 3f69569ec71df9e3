"""The liabilities along simulated paths. Money is a share of today's liabilities."""

from dataclasses import dataclass, fields

import numpy as np

from pension_core.fund._schedule import schedule
from pension_core.fund._valuation import market_values
from pension_core.fund.economy import Economy, Factor, States
from pension_core.fund.plan import Plan
from pension_core.fund.timing import at_work, matching_return
from pension_core.support.arrays import Floats, single
from pension_core.support.risk import share

LARGEST_YEARLY_MOVE = 0.05
MATERIAL = 0.25


@dataclass(frozen=True)
class LiabilityPaths:
    """Values are (years + 1, paths), after each year's flows. The others are (years, paths).

    `returns` is what an asset must earn to match the market value, lifespans apart. The real amounts, in single
    precision, are the pensions raised to keep their purchasing power so far.
    """

    values: Floats
    market_values: Floats
    benefits: Floats
    returns: Floats
    real_values: Floats
    real_benefits: Floats

    def only(self, paths: list[int] | slice) -> "LiabilityPaths":
        return LiabilityPaths(*(getattr(self, field.name)[:, paths] for field in fields(self)))


def project_liabilities(plan: Plan, economy: Economy, states: States, drawn: Floats | None = None) -> LiabilityPaths:
    """An ageless plan earns the `drawn` returns. Any other is valued again each year, in that year's state."""
    if plan.ageless:
        assert drawn is not None
        return _ageless(plan, states, drawn)
    return _streams(plan, economy, states)


def ratio_years(values: Floats, ageless: bool) -> int:
    """For how long a funding ratio says something: until the middle future owes under a quarter of today's liabilities.

    Later, any surplus is a huge multiple of the little that is owed. An ageless plan's value can also wither by chance
    while its benefits go on, so there one future in a hundred is enough.
    """
    small = share(values < MATERIAL)
    return max(int(np.cumprod(small < 0.01 if ageless else small <= 0.5).sum()) - 1, 0)


def level_for(plan: Plan, level: Factor, returns: Floats) -> Floats:
    """The shock to the level at which today's market value would earn each of these returns."""
    if plan.cash_flows.size == 1:
        return np.zeros(returns.shape)
    moves, terms = np.linspace(LARGEST_YEARLY_MOVE, -LARGEST_YEARLY_MOVE, 2001), plan.times[:-1]
    closing = np.exp(-np.outer(moves, level.reach(terms))) @ (plan.cash_flows[1:] * plan.market_curve.discount(terms))
    opening = np.asarray(plan.cash_flows @ plan.market_curve.discount(plan.times))
    return np.asarray(np.interp(returns, matching_return(opening, plan.cash_flows[0], closing, plan.lead), moves))


def _streams(plan: Plan, economy: Economy, states: States) -> LiabilityPaths:
    """L_t = lives_t x the sum over s of payment_s P_t(s), with indexed payments at the path's increases."""
    years, paths = len(states.surprises), states.paths
    owed = schedule(plan, years)
    values = np.empty((years + 1, paths))
    market = values if plan.fixed_rate is None else np.empty(values.shape)
    benefits, returns = np.empty((2, years, paths))
    real_values, real_benefits = _single_like(values), _single_like(benefits)
    expected = plan.increases.expected(np.arange(years + 1.0))
    assumed = plan.increases.expected(np.arange(1.0, years + owed.terms.size + 1) - plan.lead)
    values[0] = 1
    market[0] = 1 if plan.fixed_rate is None else plan.cash_flows @ plan.market_curve.discount(plan.times)
    opening = market[0]
    if plan.forecast:
        opening = market_values(plan, economy, states, 0, owed.terms, owed.owed[:1]).sum(axis=(0, 1))
    pensions = prices = np.ones(1)
    for year, surprises in enumerate(states.surprises):
        granted, inflation = plan.increases.granted(surprises), (1 + plan.increases.inflation) * surprises
        pensions, prices = pensions * granted, prices * inflation
        fixed, indexed = owed.owed[year, :, 0]
        pensions_then, prices_then = pensions, prices
        if plan.lead:
            pensions_then, prices_then = pensions / granted**plan.lead, prices / inflation**plan.lead
        paid = fixed + indexed * pensions_then
        benefits[year] = paid * states.lives[year]
        real_benefits[year] = _real(fixed, indexed, pensions_then, prices_then) * states.lives[year]

        streams = np.array([owed.carried[year + 1], owed.owed[year + 1]])
        distinct = streams[:1] if np.array_equal(*streams) else streams
        worth = market_values(plan, economy, states, year + 1, owed.terms, distinct)
        totals = worth[:, 0] + worth[:, 1] * pensions
        returns[year] = matching_return(opening, paid, totals[0], plan.lead)
        opening, (fixed, indexed), lives = totals[-1], worth[-1], states.lives[year + 1]
        market[year + 1] = opening * lives
        if plan.fixed_rate is not None:
            still_to_come = assumed[year + 1 :][: owed.terms.size] / expected[year + 1]  # as assumed today
            fixed, indexed = np.array([streams[1, 0], streams[1, 1] * still_to_come]) @ plan.discount(owed.terms)
            values[year + 1] = (fixed + indexed * pensions) * lives
        real_values[year + 1] = _real(fixed, indexed, pensions, prices) * lives
    return LiabilityPaths(values, market, benefits, returns, real_values, real_benefits)


def _single_like(amounts: Floats) -> Floats:
    return single(np.ones_like(amounts, dtype=np.float32))


def _real(fixed: Floats | float, indexed: Floats | float, pensions: Floats, prices: Floats) -> Floats:
    """Whatever has not followed prices, a capped pension included, is raised to them."""
    return np.asarray(fixed * prices + indexed * np.maximum(pensions, prices))


def _ageless(plan: Plan, states: States, drawn: Floats) -> LiabilityPaths:
    """L' = L (1 + return) + service cost - benefits, paying no more than is owed."""
    (years, paths), increases, linked = drawn.shape, plan.increases, plan.indexed_value
    expected = increases.expected(np.arange(years + 1.0))
    values, benefits, returns = np.ones((years + 1, paths)), np.empty((years, paths)), np.empty((years, paths))
    real_values, real_benefits = _single_like(values), _single_like(benefits)
    indexation = prices = np.ones(1)
    flows = zip(plan.service_costs(years), plan.ageless_benefits(years), strict=True)
    for year, (service_cost, due) in enumerate(flows):
        extra = increases.granted(states.surprises[year]) * expected[year] / expected[year + 1] - 1 if linked else 0.0
        indexation = indexation * (1 + plan.indexed[0] * extra)
        prices = prices * (1 + increases.inflation) * states.surprises[year]
        returns[year] = (1 + drawn[year]) * (1 + linked * extra) - 1
        earned = returns[year] if plan.fixed_rate is None else (1 + plan.fixed_rate) * (1 + linked * extra) - 1
        due = due * indexation * states.lives[year]
        grown = (
            values[year]
            + at_work(values[year], service_cost - due, np.asarray(earned), plan.lead) * earned
            + service_cost
        )
        benefits[year] = np.minimum(due, grown)
        values[year + 1] = (grown - benefits[year]) * (states.lives[year + 1] / states.lives[year])
        real_values[year + 1] = values[year + 1] * (linked + (1 - linked) * prices)
        real_benefits[year] = benefits[year] * (plan.indexed[0] + (1 - plan.indexed[0]) * prices)
    market = values * float(plan.cash_flows @ plan.market_curve.discount(plan.times)) if plan.fixed_rate else values
    return LiabilityPaths(values, market, benefits, returns, real_values, real_benefits)
