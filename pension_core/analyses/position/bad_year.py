"""The VaR and the CVaR of the first year's extra deficit, split into parts that add up."""

from dataclasses import replace

import numpy as np

from pension_core.analyses.policy import funding_policy
from pension_core.context import StudyContext
from pension_core.context.pricing import BASIS
from pension_core.context.scenario_model import ScenarioModel, assemble, draw
from pension_core.fund.timing import at_work
from pension_core.strategies.engine import first_call
from pension_core.strategies.scenarios import Scenarios
from pension_core.support.arrays import Floats
from pension_core.support.memo import memo
from pension_core.support.risk import tail_parts

CONFIDENCE = 0.95
RISKS = ("rates", "inflation", "longevity", "growth_assets", "spread", "other_assets", "expected")
PARTS = ("stocks", "other_growth_assets", "foreign_bonds_and_cash", "interest_rates", "flows_and_costs")


@memo
def sources(context: StudyContext, mix: Floats, overlay: float) -> Floats:
    """Return the first year's VaR and CVaR split by `RISKS`, as (2, risks), in shares of today's liabilities.

    Each risk's part is what taking its news away does to the loss, less its mean. The means make up the last part.
    """
    whole, known_lives, known_prices, known_spread, rates_alone = (
        _losses(context, stage, mix, overlay) for stage in _stages(context.first_year_model)
    )
    growth, rates = rates_alone[:2].sum(axis=0), rates_alone[3:].sum(axis=0)
    totals = [losses.sum(axis=0) for losses in (whole, known_lives, known_prices, known_spread)]
    longevity, inflation, spread = -np.diff(totals, axis=0)
    risks = np.array([rates, inflation, longevity, growth, spread, totals[-1] - growth - rates])
    means = risks.mean(axis=1, keepdims=True)
    return tail_parts(np.vstack([risks - means, np.full(rates.size, means.sum())]), CONFIDENCE)


def parts(context: StudyContext, mix: Floats, overlay: float) -> Floats:
    """Return the first year's VaR and CVaR split by `PARTS`, as (2, parts), in shares of today's liabilities.

    Each part is what one kind of holding loses, with the liabilities set against the domestic bonds.
    """
    return tail_parts(_losses(context, _stages(context.first_year_model)[0], mix, overlay), CONFIDENCE)


@memo
def _stages(scenario_model: ScenarioModel) -> list[Scenarios]:
    """Return five sets of scenarios for the first year, each with one risk fewer than the last.

    The first has every risk. Longevity goes next, then inflation, the credit spread, and the bonds' own risks.
    """
    pricing = scenario_model.pricing
    series, noise = draw(scenario_model, True, 1)
    no_news = np.zeros((1, 1))
    whole = pricing.every_shock(series, noise)
    known_prices = replace(whole, lives=no_news, prices=no_news, breakeven=no_news)
    riskless = series.copy()
    pricing.remove_rates(series)
    replace(pricing, bonds=tuple(replace(bond, scale=0.0) for bond in pricing.bonds)).remove_rates(riskless)
    news = (whole, replace(whole, lives=no_news), known_prices)
    stages = [assemble(scenario_model, series.copy(), shocks, noise(BASIS)) for shocks in news]
    known_spread = replace(known_prices, spread=None)
    stages.append(stages[-1] if whole.spread is None else assemble(scenario_model, series, known_spread, noise(BASIS)))
    return [*stages, assemble(scenario_model, riskless, known_spread)]


def _losses(context: StudyContext, year: Scenarios, mix: Floats, overlay: float) -> Floats:
    """Return the first year's fall in the surplus by `PARTS`, as (parts, paths), in shares of today's liabilities."""
    start, owed, growth = context.opening, year.liabilities, context.growth_assets
    invested, flows = start.assets + first_call(start, owed, funding_policy(context)), year.net_flows[0]
    cost = invested * float(start.costs @ np.abs(mix - start.mix))
    swapped = overlay * year.swap[0]
    capital = at_work(np.full(flows.size, invested - cost), flows, mix @ year.returns[0] + swapped, year.lead)
    gains = capital * mix[:, None] * year.returns[0]
    stocks, abroad = context.each("kind") == "equity", context.each("foreign") & ~growth
    earned = owed.market_returns[0] if context.plan.fixed_rate is None else context.plan.fixed_rate
    return np.array(
        [
            *(-gains[members].sum(axis=0) for members in (stocks, growth & ~stocks, abroad)),
            earned - gains[~growth & ~abroad].sum(axis=0) - capital * swapped,
            cost + owed.values[1] - 1 - earned - flows,
        ]
    )
