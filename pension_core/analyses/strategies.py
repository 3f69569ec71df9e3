"""The study's investment rules and its contribution rule, ready for the engine."""

from dataclasses import replace

import numpy as np

from pension_core.analyses import allocation, corridor_inputs, duration_inputs, tracking_inputs
from pension_core.basis.derived import books, growth_assets, holdings, is_matching, market, todays_mix, weights_within
from pension_core.markets.continuous import pooled
from pension_core.models.allocation.responsive import Responsive, optimise_responsive
from pension_core.models.corridor.problem import Clock
from pension_core.models.duration.optimum import efficient
from pension_core.models.tracking.limited import LongOnlyRule
from pension_core.models.tracking.solve import solve
from pension_core.strategies.contributions import Corridor, Recovery, level_instalments
from pension_core.strategies.engine import Contribution, Investment, Opening
from pension_core.strategies.investment import Fixed, GlidePath, Responding, Tracker
from pension_core.study.record import Study
from pension_core.study.sections.compare import Compare
from pension_core.support.arrays import Floats
from pension_core.support.memo import memo

_GLIDE_START, _GLIDE_STEP = 0.92, 0.04


def opening(study: Study) -> Opening:
    return Opening(
        study.fund.funding_ratio, todays_mix(study), np.array([asset.trading_cost for asset in holdings(study)])
    )


@memo
def investment_rules(study: Study, years: int, optimised: bool = True) -> dict[str, Investment]:
    """By key, good for `years`.

    The `optimised` ones are fitted to the study's horizon, and hold their later mix after it.
    """
    today = todays_mix(study)
    rules: dict[str, Investment] = {"current": Fixed(today, today)}
    if optimised:
        brief = allocation.brief(study)
        best = allocation.optima(brief)
        rules["static"] = Fixed(best.static.first_year, best.static.later)
        rules["dynamic"] = Fixed(best.dynamic.first_year, best.dynamic.later)
        rules["responsive"] = Responding(_responsive(brief))
    rules |= {"glide_path": _glide_path(study), "hedged": _hedged(study), "tracking": _tracker(study, years)}
    for own in study.compare.mixes:
        mix = np.array([own.weights.get(asset.key, 0.0) for asset in holdings(study)])
        rules[own.name] = Fixed(mix / mix.sum(), mix / mix.sum())
    return rules


def rule_notes(rules: dict[str, Investment]) -> list[str]:
    responsive = rules.get("responsive")
    if isinstance(responsive, Responding) and not responsive.plan.solved:
        return ["The solver stopped short for Responsive. It is shown with Dynamic's mixes, and is not an optimum."]
    return []


def contribution_rule(study: Study) -> Contribution | None:
    if study.compare.contributions == "regular":
        return None
    asked = corridor_inputs.brief(study)
    problem, economy = asked.problem, asked.problem.economy
    if study.compare.contributions == "recovery":
        return Recovery(level_instalments(1 - study.fund.funding_ratio, economy.growth, asked.recovery_years))
    one = pooled(economy.drift, economy.volatility, economy.generator)
    economy = replace(economy, drift=one.drift, volatility=one.volatility, generator=np.zeros((1, 1)))
    terms = replace(problem.terms, mean_delay=0.0, published=False)
    return Corridor(replace(problem, economy=economy, terms=terms, clock=Clock(problem.clock.years, 1)))


def required_ratio(study: Study) -> float:
    return study.fund.funding_ratio + study.objective.surplus_target * study.objective.horizon


def filled(study: Study) -> Compare:
    """By default the glide path gives up a quarter of today's growth assets at each of three triggers."""
    ratio, steps = study.fund.funding_ratio, np.arange(1, 4)
    growth = float(todays_mix(study) @ growth_assets(study))
    return study.compare._filled(
        target_funding_ratio=max(required_ratio(study), 1.0),
        triggers=tuple(np.round(max(ratio, _GLIDE_START) + _GLIDE_STEP * steps, 4).tolist()),
        growth_shares=tuple(np.round(growth * (1 - steps / 4), 4).tolist()),
    )


@memo
def _responsive(brief: allocation.Brief) -> Responsive:
    return optimise_responsive(allocation.problem(brief), allocation.optima(brief).dynamic)


def _with_growth(study: Study, share: float) -> Floats:
    """Each side keeps today's proportions, but what leaves growth goes to the matching asset if there is one."""
    today, growth = todays_mix(study), growth_assets(study)
    if growth.all() or not growth.any():
        return today
    matching, freed = np.array([is_matching(study, asset) for asset in holdings(study)]), float(today @ growth) - share
    if matching.any() and freed > 0:
        return np.asarray(share * weights_within(today, growth) + today * ~growth + freed * matching)
    return share * weights_within(today, growth) + (1 - share) * weights_within(today, ~growth)


def _glide_path(study: Study) -> GlidePath:
    settings = filled(study)
    mixes = [todays_mix(study), *(_with_growth(study, share) for share in settings.growth_shares or ())]
    return GlidePath(np.array(settings.triggers), np.array(mixes), settings.re_risk)


def _hedged(study: Study) -> Fixed:
    """The study's own bonds may be too short, so the rest of the duration is held as a swap."""
    asked = duration_inputs.brief(study)
    best = efficient(asked.problem, 1 / asked.problem.risk_aversion, asked.limits)
    mix, duration = _with_growth(study, float(np.clip(best.equity_share, 0, 1))), books(study).valuation.duration
    missing = best.portfolio_duration - float(mix @ [asset.duration for asset in holdings(study)])
    return Fixed(mix, mix, missing / max(duration, 1))


def _tracker(study: Study, years: int) -> Tracker:
    settings = study.tracking.model_copy(
        update={"benchmark": "liabilities", "steps_per_year": 1, "horizon": 1, "solve_horizon": None}
    )
    following = study.model_copy(update={"tracking": settings})
    given = tracking_inputs.brief(following)
    posed = tracking_inputs.problem(following, given, years)
    rule = LongOnlyRule(solve(posed, 1), posed.covariance[:, : posed.assets, : posed.assets], 1)
    rest = int(market(study).long_run.volatility[1:].argmin()) if given.cash is None else given.cash
    return Tracker(rule, given.risky, rest, len(holdings(study)))
