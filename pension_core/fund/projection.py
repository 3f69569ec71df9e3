"""The liabilities along simulated paths. Money is a share of today's liabilities."""

from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pension_core.fund._schedule import schedule
from pension_core.fund._valuation import worth
from pension_core.fund.economy import Economy, Factor
from pension_core.fund.plan import Plan
from pension_core.fund.timing import at_work, matching_return
from pension_core.kernels.records import LiabilityPaths, Promised, States, Worth
from pension_core.support.arrays import Floats, Integers, in_lanes, read_only, whole_lanes
from pension_core.support.cores import in_turns
from pension_core.support.memo import memo
from pension_core.support.risk import share
from pension_core.support.room import room

LARGEST_YEARLY_MOVE = 0.05
MATERIAL = 0.25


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
    moves = np.linspace(LARGEST_YEARLY_MOVE, -LARGEST_YEARLY_MOVE, 2001)
    terms = plan.times[:-1]
    closing = np.exp(-np.outer(moves, level.reach(terms))) @ (plan.cash_flows[1:] * plan.market_curve.discount(terms))
    opening = np.asarray(plan.cash_flows @ plan.market_curve.discount(plan.times))
    return np.asarray(np.interp(returns, matching_return(opening, plan.cash_flows[0], closing, plan.lead), moves))


def _streams(plan: Plan, economy: Economy, states: States) -> LiabilityPaths:
    """L_t = lives_t x the sum over s of payment_s P_t(s), with indexed payments at the path's increases."""
    from pension_core.kernels.revaluing import value_streams

    years, paths = len(states.surprises), whole_lanes(states.paths)
    values, carried = room((years + 1, paths)), np.ones((3, paths))
    market = values if plan.fixed_rate is None else room(values.shape)
    benefits, returns = room((years, paths)), room((years, paths))
    into = LiabilityPaths(values, market, benefits, returns, _single_like(values), _single_like(benefits))
    values[0] = 1
    market[0] = carried[-1] = 1 if plan.fixed_rate is None else plan.cash_flows @ plan.market_curve.discount(plan.times)
    promised, laid_out = _promised(plan, years), States._make(map(in_lanes, states))

    def fill(some_years: Worth, turns: Integers, _: bool) -> None:
        value_streams(promised, some_years, laid_out, into, carried, turns)

    for some_years in worth(plan, economy, states):
        in_turns(partial(fill, some_years), values.size)
    return into.only(slice(states.paths))


@memo
def _promised(plan: Plan, years: int) -> Promised:
    owed, increases, assumed = schedule(plan, years), plan.increases, np.zeros((0, 2))
    if plan.fixed_rate is not None:
        size, discounted = owed.terms.size, owed.owed * plan.discount(owed.terms)
        growth = sliding_window_view(increases.expected(np.arange(1.0, years + size + 1) - plan.lead), size)
        discounted[:, 1] *= growth / increases.expected(np.arange(years + 1.0))[:, None]  # to come, as assumed today
        assumed = discounted.sum(axis=2)
    least = -np.inf if increases.floor is None else 1.0 + increases.floor
    most = np.inf if increases.cap is None else 1.0 + increases.cap
    due, inflation = read_only(owed.owed[:, :, 0].copy()), 1.0 + increases.inflation
    return Promised(due, read_only(assumed), inflation, least, most, float(plan.lead), plan.forecast is not None)


def _single_like(amounts: Floats) -> Floats:
    """Its first year is all ones."""
    rounded = room(amounts.shape, np.float32)
    rounded[0] = 1
    return rounded


def _ageless(plan: Plan, states: States, drawn: Floats) -> LiabilityPaths:
    """L' = L (1 + return) + service cost - benefits, paying no more than is owed."""
    (years, paths), increases, linked = drawn.shape, plan.increases, plan.indexed_value
    expected = increases.expected(np.arange(years + 1.0))
    values, benefits, returns = room((years + 1, paths)), room((years, paths)), room((years, paths))
    values[0] = 1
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
