"""Every strategy, declared once in `STRATEGIES`."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pension_core.analyses import allocation, duration_inputs, tracking_inputs
from pension_core.analyses.policy import as_compared
from pension_core.basis import Basis, weights_within
from pension_core.errors import InfeasibleError, InputError
from pension_core.models.duration.optimum import efficient
from pension_core.models.tracking.limited import LongOnlyRule
from pension_core.models.tracking.solve import solve
from pension_core.strategies.engine import Investment
from pension_core.strategies.investment import Fixed, GlidePath, Responding, Tracker
from pension_core.study.fields import filled
from pension_core.study.sections.compare import Compare
from pension_core.support.arrays import Floats
from pension_core.support.memo import memo

_GLIDE_START, _GLIDE_STEP = 0.92, 0.04


@dataclass(frozen=True)
class Strategy:
    """`build` gives its rule, good for some years. An `optimised` one needs the surplus target to be within reach."""

    name: str
    description: str
    build: Callable[[Basis, int], Investment]
    optimised: bool = False


@memo
def investment_rules(basis: Basis, years: int, optimised: bool = True) -> dict[str, Investment]:
    """By key. The optimised ones are fitted to the study's horizon, and hold their later mix after it."""
    basis = as_compared(basis)
    rules = {key: one.build(basis, years) for key, one in STRATEGIES.items() if optimised or not one.optimised}
    return rules | own_mixes(basis)


def rules_within_reach(basis: Basis, years: int) -> tuple[dict[str, Investment], tuple[str, ...]]:
    """With their notes. If the target is out of reach, the optimised ones are left out."""
    try:
        rules = investment_rules(basis, years)
    except InfeasibleError as error:
        return investment_rules(basis, years, optimised=False), (f"The optimised strategies are left out. {error}",)
    return rules, tuple(rule_notes(rules))


def own_mixes(basis: Basis) -> dict[str, Investment]:
    rules: dict[str, Investment] = {}
    for own in basis.study.compare.mixes:
        if own.name in STRATEGIES:
            raise InputError(f"compare.mixes: the name {own.name!r} is taken. Choose another.")
        mix = np.array([own.weights.get(asset.key, 0.0) for asset in basis.holdings])
        rules[own.name] = Fixed(mix / mix.sum(), mix / mix.sum())
    return rules


def rule_notes(rules: dict[str, Investment]) -> list[str]:
    responsive = rules.get("responsive")
    if isinstance(responsive, Responding) and not responsive.plan.solved:
        return ["The solver stopped short for Responsive. It is shown with Dynamic's mixes, and is not an optimum."]
    return []


def required_ratio(basis: Basis) -> float:
    return basis.study.fund.funding_ratio + basis.study.objective.surplus_target * basis.horizon


def compare_settings(basis: Basis) -> Compare:
    """By default the glide path gives up a quarter of today's growth assets at each of three triggers."""
    ratio, steps = basis.study.fund.funding_ratio, np.arange(1, 4)
    growth = float(basis.todays_mix @ basis.growth_assets)
    return filled(
        basis.study.compare,
        target_funding_ratio=max(required_ratio(basis), 1.0),
        triggers=tuple(np.round(max(ratio, _GLIDE_START) + _GLIDE_STEP * steps, 4).tolist()),
        growth_shares=tuple(np.round(growth * (1 - steps / 4), 4).tolist()),
    )


def _current(basis: Basis, years: int) -> Fixed:
    return Fixed(basis.todays_mix, basis.todays_mix)


def _static(basis: Basis, years: int) -> Fixed:
    best = allocation.optima(allocation.prepare(basis)).static
    return Fixed(best.first_year, best.later)


def _dynamic(basis: Basis, years: int) -> Fixed:
    best = allocation.optima(allocation.prepare(basis)).dynamic
    return Fixed(best.first_year, best.later)


def _responsive(basis: Basis, years: int) -> Responding:
    return Responding(allocation.responsive(allocation.prepare(basis)))


def _with_growth(basis: Basis, share: float) -> Floats:
    """Each side keeps today's proportions, but what leaves growth goes to the matching asset if there is one."""
    today, growth = basis.todays_mix, basis.growth_assets
    if growth.all() or not growth.any():
        return today
    matching, freed = basis.matching, float(today @ growth) - share
    if matching.any() and freed > 0:
        return np.asarray(share * weights_within(today, growth) + today * ~growth + freed * matching)
    return share * weights_within(today, growth) + (1 - share) * weights_within(today, ~growth)


def _glide_path(basis: Basis, years: int) -> GlidePath:
    settings = compare_settings(basis)
    mixes = [basis.todays_mix, *(_with_growth(basis, share) for share in settings.growth_shares or ())]
    return GlidePath(np.array(settings.triggers), np.array(mixes), settings.re_risk)


def _hedged(basis: Basis, years: int) -> Fixed:
    """The study's own bonds may be too short, so the rest of the duration is held as a swap."""
    setup = duration_inputs.prepare(basis)
    best = efficient(setup.problem, 1 / setup.problem.risk_aversion, setup.limits)
    mix, duration = _with_growth(basis, float(np.clip(best.equity_share, 0, 1))), basis.books.at_market.duration
    missing = best.portfolio_duration - float(mix @ basis.each("duration"))
    return Fixed(mix, mix, missing / max(duration, 1))


def _tracker(basis: Basis, years: int) -> Tracker:
    settings = basis.study.tracking.model_copy(
        update={"benchmark": "liabilities", "steps_per_year": 1, "horizon": 1, "solve_horizon": None}
    )
    following = Basis(basis.study.model_copy(update={"tracking": settings}))
    setup = tracking_inputs.prepare(following)
    problem = tracking_inputs.build_problem(following, setup, years)
    rule = LongOnlyRule(solve(problem, 1), problem.covariance[:, : problem.assets, : problem.assets], 1)
    rest = int(basis.market.long_run.volatility[1:].argmin()) if setup.cash is None else setup.cash
    return Tracker(rule, setup.risky, rest, len(basis.holdings))


STRATEGIES = {
    "current": Strategy("Today's mix", "What we hold now, held throughout.", _current),
    "static": Strategy("Static", "One mix, held throughout.", _static, optimised=True),
    "dynamic": Strategy("Dynamic", "One mix this year, and another after it.", _dynamic, optimised=True),
    "responsive": Strategy(
        "Responsive",
        "A mix that follows the funding ratio, chosen to meet the target with the least risk.",
        _responsive,
        optimised=True,
    ),
    "glide_path": Strategy("Glide path", "Selling growth assets in steps as the funding ratio rises.", _glide_path),
    "hedged": Strategy("Hedged", "A mix whose bonds are long enough to move with the liabilities.", _hedged),
    "tracking": Strategy("Tracking", "Trading to keep the assets as close to the liabilities as possible.", _tracker),
}
