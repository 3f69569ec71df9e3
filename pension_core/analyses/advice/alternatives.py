"""What the advice is set beside: the rest of the ladder, other funding ratios, and tools that the study lacks."""

from dataclasses import dataclass, replace

import numpy as np

from pension_core.analyses.advice import constraints
from pension_core.analyses.advice.choice import clearly_better, most_growth
from pension_core.analyses.advice.decision import Decision, decide, decide_afresh
from pension_core.analyses.advice.survey import Survey
from pension_core.analyses.goal import trial, yearly_gain
from pension_core.analyses.priced_policy import PricedPolicy
from pension_core.analyses.release import buy_out_is_next
from pension_core.context import StudyContext
from pension_core.errors import DashboardError
from pension_core.strategies.investment import Rule, Stage
from pension_core.strategies.scorecard import KeyFigures
from pension_core.support.arrays import Floats
from pension_core.support.memo import memo

_A_STEP_AWAY = 10
_OTHER_RATIOS = np.array([-0.2, -0.1, -0.05, 0.05, 0.1, 0.15, 0.2])
_TOOLS = {"swaps": "hedge.enabled", "matching": "matching.enabled"}


@dataclass(frozen=True)
class Rungs:
    """Some rungs of the ladder, from safe to bold: the growth share with which each starts, and their key figures."""

    shares: Floats
    key_figures: KeyFigures


@dataclass(frozen=True)
class LadderSketch:
    """The ladder as Decide draws it: its `fixed` mixes, and any rung that is `on_target` for the surplus.

    It is exact at the chosen rung, and comes from a few of the scenarios elsewhere.
    """

    fixed: Rungs
    on_target: Rungs | None


@memo
def sketch(context: StudyContext) -> LadderSketch:
    """Return the ladder's key figures for drawing, from a few of the scenarios except at the chosen rung."""
    decision, ladder = decide(context), context.ladder
    survey = Survey(decision.goal, ladder, ladder.shares.size - 1)
    highest_allowed = ladder.place(most_growth(context))
    survey.try_roughly(place for place in survey.places if place <= highest_allowed)
    by_rung = survey.sketched_through(decision.place, decision.rung.key_figures)

    def rungs_at(places: list[int]) -> Rungs:
        return Rungs(ladder.shares[places], KeyFigures(*np.array(by_rung)[:, places]))

    met = _roughly_on_target(context, list(survey.rough), int(by_rung.risk.argmin()))
    return LadderSketch(
        rungs_at(np.union1d(ladder.drawn, [decision.place]).tolist()), None if met is None else rungs_at([met])
    )


def _roughly_on_target(context: StudyContext, places: list[int], safest: int) -> int | None:
    """Return the place of the first rung, from the `safest` up, that meets the surplus target, or None.

    It tries as few of the `places` as it takes, and interpolates between them.
    """
    decision = decide(context)
    target = context.study.objective.surplus_target
    gains = {}
    if buy_out_is_next(context) or context.study.goal.risk == "target":
        return decision.place if decision.reason == "target" else None
    for place in places:
        gains[place] = yearly_gain(decision.goal, context.ladder.rule(place), True)
        if constraints.meets(gains[place], target, context.horizon):
            meeting = constraints.meets(
                np.interp(range(place + 1), list(gains), list(gains.values())), target, context.horizon
            )
            return max(int(meeting.argmax()), safest)
    return None


def rung(context: StudyContext, place: int) -> PricedPolicy:
    """Return the rung at a place on the ladder, with the payment that it needs for the goal."""
    return PricedPolicy.for_goal(decide(context).goal, context.ladder.rule(place))


def rungs(context: StudyContext, gliding: bool = False) -> list[PricedPolicy]:
    """Return every fifth rung and the chosen one, each priced: as fixed mixes, or `gliding` down as funding rises."""
    decision, ladder = decide(context), context.ladder
    places = np.union1d(ladder.drawn, [decision.place]).tolist()
    rules = [_stepping_down(context, place) if gliding else ladder.rule(place) for place in places]
    return [PricedPolicy.for_goal(decision.goal, rule) for rule in rules]


def _stepping_down(context: StudyContext, place: int) -> Rule:
    """Return a rung's rule with one step, which halves its height on the ladder for good once the goal is reached."""
    ladder = context.ladder
    trigger = np.ceil(100 * max(context.goal_ratio, decide(context).rung.ratio + 0.02) - 1e-6) / 100
    if context.horizon == 1 or trigger >= context.ceiling_ratio or place < 2:
        return ladder.rule(place)
    rows = [ladder.rule(height).rows[0] for height in (place, place // 2)]
    return Rule((Stage(np.array([0, trigger]), np.array(rows)),))


def either_side(context: StudyContext) -> tuple[PricedPolicy | None, PricedPolicy | None]:
    """Return a safer and a bolder rung than the advice, about ten points of growth away, or None for either."""
    decision, ladder = decide(context), context.ladder
    advised = decision.advised
    here = ladder.place(context.growth_share(decision.advised.row))
    below, above = (int(ladder.drawn[np.abs(ladder.drawn - here - way * _A_STEP_AWAY).argmin()]) for way in (-1, 1))
    safer = rung(context, below) if below < here else None
    bolder = rung(context, above) if above > here else None
    return safer if safer and safer.key_figures.bad_case_cost < advised.key_figures.bad_case_cost else None, bolder


@memo
def at_other_funding(context: StudyContext) -> dict[float, tuple[StudyContext, Decision]]:
    """Return what a review would decide today at other funding ratios short of any ceiling, by ratio."""
    highest = np.inf if context.study.policy.run_on else context.ceiling_ratio
    nearby = np.round(context.opening.assets * 20) / 20 + _OTHER_RATIOS
    ratios = [round(ratio, 2) for ratio in nearby.tolist() if 0.2 <= ratio < min(highest - 1e-9, 2.5)]
    what_ifs = {ratio: context.changed({"fund.funding_ratio": ratio}) for ratio in ratios}
    return {ratio: (what_if, decide_afresh(what_if)) for ratio, what_if in what_ifs.items()}


@memo
def even_chance(context: StudyContext) -> PricedPolicy | None:
    """Return the advised rule with the extra payment that gives the goal an even chance, or None if none is needed."""
    decision = decide(context)
    if decision.advised.key_figures.chance >= 0.5 or context.could_buy_out or buy_out_is_next(context):
        return None
    return PricedPolicy.for_goal(replace(decision.goal, chance=0.5), decision.advised.rule)


def budget_for(context: StudyContext, place: int) -> float:
    """Return the least risk budget that allows a rung, as a share of the liabilities, to four decimals."""
    risk = max(trial(decide(context).goal, context.ladder.rule(place)).risk, rung(context, place).key_figures.risk)
    return float(np.ceil(1e4 * (risk + 2 * constraints.ROUNDING)) / 1e4)


@dataclass(frozen=True)
class AdviceWithTool:
    """The advice if the study's `key` were switched on, and whether it would be `much` better than ours."""

    key: str
    context: StudyContext
    advised: PricedPolicy
    much: bool


@memo
def would_help(context: StudyContext) -> dict[str, AdviceWithTool | None]:
    """Return the advice if swaps, or the matching asset, were allowed, under the name of each tool.

    A tool has None if the study has it already or has no use for it: at a fixed discount rate there is nothing to
    hedge.
    """
    ours = decide(context).advised
    had = {"swaps": context.study.hedge.enabled, "matching": context.study.matching.enabled}

    def allowing(key: str) -> AdviceWithTool | None:
        try:
            with_tool = context.changed({key: True})
            advised = decide(with_tool).advised
        except DashboardError:  # it would clash with one of the study's names or limits
            return None
        return AdviceWithTool(key, with_tool, advised, clearly_better(advised, ours, decide(context).goal.plan_size))

    at_market = context.plan.fixed_rate is None
    return {tool: allowing(key) if at_market and not had[tool] else None for tool, key in _TOOLS.items()}


def rung_on_target(context: StudyContext) -> PricedPolicy | None:
    """Return the safest rung that meets the surplus target, or None if none does or the target plays no part."""
    survey = Survey(decide(context).goal, context.ladder, context.ladder.shares.size - 1)
    place = None if context.above_ceiling else constraints.on_target(survey, context.study.objective.surplus_target)
    return None if place is None else rung(context, place)


def met_target(context: StudyContext, policy: PricedPolicy) -> float:
    """Return the highest surplus target that a policy meets, as a fraction a year, to four decimals."""
    return float(np.floor(1e4 * yearly_gain(decide(context).goal, policy.rule)) / 1e4)
