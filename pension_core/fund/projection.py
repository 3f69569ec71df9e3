"""The liabilities along simulated paths. Money is a share of today's liabilities."""

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pension_core.fund._valuation import worth
from pension_core.fund.credit import STEP, on_corporate_yields
from pension_core.fund.curve import Curve
from pension_core.fund.economy import Economy, Factor, Shocks
from pension_core.fund.liabilities import MARKET, OWN, LiabilityPaths
from pension_core.fund.plan import Plan
from pension_core.fund.schedule import schedule
from pension_core.fund.segments import TERMS, Segments
from pension_core.fund.timing import at_work, matching_return
from pension_core.kernels.records import DISCOUNTS, Averaged, Promised, Revalued, States
from pension_core.support.arrays import Floats, in_lanes, read_only, single, whole_lanes
from pension_core.support.memo import memo

LARGEST_YEARLY_MOVE = 0.05


def project_liabilities(
    plan: Plan, economy: Economy, states: States, ageless_returns: Floats | None = None, spreads: Floats | None = None
) -> LiabilityPaths:
    """Return the liabilities and the benefits on every path of the `states`.

    An ageless plan earns the `ageless_returns`. Any other is valued again each year, in that year's state. The
    credit `spreads` move a corporate plan's own rates, and the US minimum's rates whatever the plan's own are.
    """
    if plan.ageless:
        assert ageless_returns is not None
        paths = ageless_liabilities(plan, states, ageless_returns)
    else:
        further = {key: _streams(plan.bare, curve, economy, states).market_values for key, curve in plan.bases}
        paths = _on_every_basis(plan, _streams(plan.bare, plan.market_curve, economy, states), further)
        if plan.corporate and spreads is not None:
            narrower, wider = (
                _streams(plan.bare, plan.market_curve.plus(step), economy, states) for step in (-STEP, STEP)
            )
            paths = on_corporate_yields(paths, narrower, wider, spreads, plan.lead)
    if plan.segments is None:
        return paths
    if spreads is not None:
        states = states._replace(shift=states.shift + np.log1p(spreads / (1 + economy.curve.rate(TERMS[1]))))
    law = plan.segments.averaged(economy, len(states.surprises))
    return replace(paths, minimum=minimum_table(plan, law, states, paths.values))


def ageless_liabilities(plan: Plan, states: States, returns: Floats) -> LiabilityPaths:
    """Return the liabilities of an ageless plan that earns the `returns`. Its bases keep today's proportions."""
    revalued = _ageless(plan.bare, states, returns)
    further = {key: revalued.values * (plan.cash_flows @ curve.discount(plan.times)) for key, curve in plan.bases}
    return _on_every_basis(plan, revalued, further)


def _on_every_basis(plan: Plan, revalued: Revalued, further: dict[str, Floats]) -> LiabilityPaths:
    bases = {OWN: revalued.values, MARKET: revalued.market_values, **further}
    amounts = revalued.benefits, revalued.returns, revalued.real_values, revalued.real_benefits
    return LiabilityPaths(bases, *amounts, ceiling_basis=plan.ceiling_basis, release_basis=plan.release_basis)


@memo
def durations_by_year(plan: Plan, years: int) -> Floats:
    """Return the duration of what the plan owes today and after each year, if its curve stays as it is."""
    payments = plan.cash_flows[None]
    if not plan.ageless:
        fixed, indexed = as_assumed(plan, years).swapaxes(0, 1)
        payments = fixed + indexed * plan.increases.expected(np.arange(years + 1.0))[:, None]
    values = payments * plan.market_curve.discount(plan.times)
    return np.asarray(values @ plan.times / np.maximum(values.sum(axis=1), 1e-300))


def minimum_table(plan: Plan, law: Averaged, states: States, values: Floats) -> Floats:
    """Return the US minimum's table, as kernels/records.py lays it out.

    An ageless plan's funding target keeps its expected proportion to the liabilities.
    """
    from pension_core.kernels.targeting import CARRIED, fill_table

    assert plan.segments
    years, count = len(values) - 1, values.shape[1]
    worth, expected = _legal_worth(plan.bare, plan.segments, years)
    if plan.ageless:
        states, values = states._replace(lives=np.ones((years + 1, 1))), expected[:, None]
    table, carried = (
        np.empty((DISCOUNTS + len(TERMS), years, whole_lanes(count))),
        np.ones((CARRIED, whole_lanes(count))),
    )
    promised = _promised(plan.bare, years)
    laid_out, owed = States._make(map(in_lanes, states)), in_lanes(values)
    fill_table(law, worth, promised, laid_out, owed, table, carried)
    return table[..., :count]


@memo
def _legal_worth(plan: Plan, segments: Segments, years: int) -> tuple[Floats, Floats]:
    """Return `Segments.worth` of the fixed, the indexed and the newly earned payments, and the expected liabilities.

    The last are what the first two are expected to be worth in each year, on the plan's own basis.
    """
    payments, (fixed, indexed) = schedule(plan, years), as_assumed(plan, years)[:-1].swapaxes(0, 1)
    expected = fixed + indexed * plan.increases.expected(np.arange(float(years)))[:, None]
    streams = (expected, 0 * indexed) if plan.ageless else (fixed, indexed)
    worth = [
        *(segments.worth(stream, payments.terms) for stream in streams),
        segments.worth(payments.bought[1:], payments.terms + 1),
    ]
    return read_only(np.array(worth)), expected @ plan.discount(payments.terms)


def as_assumed(plan: Plan, years: int) -> Floats:
    """Return each year's fixed and indexed payments. The second have the increases to come as they are assumed
    today.
    """
    scheduled, increases = schedule(plan.bare, years), plan.increases
    payments, size = scheduled.owed.copy(), scheduled.terms.size
    growth = sliding_window_view(increases.expected(np.arange(1.0, years + size + 1) - plan.lead), size)
    payments[:, 1] *= growth / increases.expected(np.arange(years + 1.0))[:, None]
    return payments


def follow_returns(plan: Plan, returns: Floats, inflation: Floats) -> tuple[LiabilityPaths, Floats | None]:
    """Return the liabilities that earn these returns, and the factor by which that moves every asset's growth.

    Each return stands for the lasting, parallel move in rates that would cause it. An ageless plan simply earns it, and
    then the factor is None.
    """
    economy = Economy(plan.market_curve)
    level = np.zeros((len(returns), 1)) if plan.ageless else level_for(plan, economy.level, returns)
    states = economy.states(Shocks(level, prices=(1 + inflation) / (1 + plan.increases.inflation) - 1))
    carry = None if plan.ageless else single(np.exp(states.level[:-1]))
    return project_liabilities(plan, economy, states, returns), carry


@memo
def level_for(plan: Plan, level: Factor, returns: Floats) -> Floats:
    """Return the shock to the level at which today's market value would earn each of these returns."""
    if plan.cash_flows.size == 1:
        return np.zeros(returns.shape)
    moves = np.linspace(LARGEST_YEARLY_MOVE, -LARGEST_YEARLY_MOVE, 2001)
    terms = plan.times[:-1]
    closing = np.exp(-np.outer(moves, level.reach(terms))) @ (plan.cash_flows[1:] * plan.market_curve.discount(terms))
    opening = np.asarray(plan.cash_flows @ plan.market_curve.discount(plan.times))
    return np.asarray(np.interp(returns, matching_return(opening, plan.cash_flows[0], closing, plan.lead), moves))


def _streams(plan: Plan, curve: Curve, economy: Economy, states: States) -> Revalued:
    """Return the plan's payments valued on a curve in every year's state.

    L_t = lives_t x the sum over s of payment_s P_t(s), with indexed payments at the path's increases.
    """
    from pension_core.kernels.revaluing import value_streams

    years, paths = len(states.surprises), whole_lanes(states.paths)
    values, carried = np.empty((years + 1, paths)), np.ones((3, paths))
    market = values if plan.fixed_rate is None else np.empty(values.shape)
    benefits, returns = np.empty((years, paths)), np.empty((years, paths))
    into = Revalued(values, market, benefits, returns, _single_like(values), _single_like(benefits))
    values[0] = 1
    is_own = plan.fixed_rate is None and curve is plan.market_curve
    market[0] = carried[-1] = 1 if is_own else plan.cash_flows @ curve.discount(plan.times)
    promised, laid_out = _promised(plan, years), States._make(map(in_lanes, states))
    for some_years in worth(plan, curve, economy, states):
        value_streams(promised, some_years, laid_out, into, carried)
    return into if paths == states.paths else Revalued._make(amounts[:, : states.paths] for amounts in into)


@memo
def _promised(plan: Plan, years: int) -> Promised:
    """Return the plan's benefits and their increases as the kernels read them."""
    payments, increases, assumed = schedule(plan, years), plan.increases, np.zeros((0, 2))
    if plan.fixed_rate is not None:
        assumed = as_assumed(plan, years) @ plan.discount(payments.terms)
    least = -np.inf if increases.floor is None else 1.0 + increases.floor
    most = np.inf if increases.cap is None else 1.0 + increases.cap
    due, inflation = read_only(payments.owed[:, :, 0].copy()), 1.0 + increases.inflation
    return Promised(due, read_only(assumed), inflation, least, most, float(plan.lead), plan.forecast is not None)


def _single_like(amounts: Floats) -> Floats:
    """Return an array of the same shape in single precision, with ones in its first year and the rest unfilled."""
    rounded: Floats = np.empty(amounts.shape, np.float32)
    rounded[0] = 1
    return rounded


def _ageless(plan: Plan, states: States, ageless_returns: Floats) -> Revalued:
    """Return an ageless plan's liabilities: L' = L (1 + return) + service cost - benefits, paying no more than
    is owed.
    """
    (years, paths), increases, linked = ageless_returns.shape, plan.increases, plan.indexed_value
    expected = increases.expected(np.arange(years + 1.0))
    values, benefits, returns = np.empty((years + 1, paths)), np.empty((years, paths)), np.empty((years, paths))
    values[0] = 1
    real_values, real_benefits = _single_like(values), _single_like(benefits)
    indexation = prices = np.ones(1)
    flows = zip(plan.service_costs(years), plan.ageless_benefits(years), strict=True)
    for year, (service_cost, due) in enumerate(flows):
        extra = increases.granted(states.surprises[year]) * expected[year] / expected[year + 1] - 1 if linked else 0.0
        indexation = indexation * (1 + plan.indexed[0] * extra)
        prices = prices * (1 + increases.inflation) * states.surprises[year]
        returns[year] = (1 + ageless_returns[year]) * (1 + linked * extra) - 1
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
    return Revalued(values, market, benefits, returns, real_values, real_benefits)
