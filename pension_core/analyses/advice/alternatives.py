"""What the advice is set beside: the rest of the ladder, tools that the study lacks, and the papers' strategies."""

from dataclasses import dataclass

import numpy as np

from pension_core.analyses.advice import choice
from pension_core.analyses.advice.decision import Decision, decide
from pension_core.analyses.advice.goal import rough_trial, trial, yearly_gain
from pension_core.analyses.advice.option import MUCH_SAFER, Option
from pension_core.analyses.advice.survey import Survey
from pension_core.analyses.papers import optimisers
from pension_core.analyses.strategies import STRATEGIES
from pension_core.basis import Basis
from pension_core.errors import DashboardError
from pension_core.strategies.investment import Rule
from pension_core.strategies.scorecard import Marks
from pension_core.support.arrays import Floats
from pension_core.support.memo import memo

_A_STEP_AWAY = 10
_TOOLS = {"swaps": "hedge.enabled", "matching": "matching.enabled"}
_CANDIDATES = ("current", "static", "best_glide_path", "hedged", "dynamic", "tracking")


@dataclass(frozen=True)
class Rungs:
    """Policies from safe to bold: the growth share with which each starts, and its marks."""

    shares: Floats
    marks: Marks


@dataclass(frozen=True)
class Sketch:
    """The ladder as it is drawn. It is exact at the advice, and comes from a few of the futures elsewhere."""

    fixed: Rungs
    gliding: Rungs | None
    on_target: Rungs | None


@memo
def sketch(basis: Basis) -> Sketch:
    decision, ladder = decide(basis), basis.ladder
    near = max(decision.place, ladder.place(basis.growth_share(decision.current.row))) + _A_STEP_AWAY // 2
    survey = Survey(
        decision.goal, ladder, ladder.shares.size - 1, near if basis.study.goal.risk == "needed" else np.inf
    )
    survey.choose(lambda _: [decision.place])
    values, places = np.array(survey.marks), np.union1d(ladder.drawn, [decision.place])

    def curve(at: list[int], columns: Floats) -> Rungs:
        return Rungs(ladder.shares[at], Marks(*columns))

    met = _roughly_on_target(basis, survey)
    on_target = None if met is None else curve([met], values[:, [met]])
    glides = {place: values[:, place] + gap for place, gap in _glide_gaps(decision, survey).items()}
    if decision.chosen is not decision.rung:
        glides[decision.place] = np.array(decision.chosen.marks)
    gliding = (
        curve(sorted(glides), np.array([glides[place] for place in sorted(glides)]).T) if len(glides) > 1 else None
    )
    return Sketch(curve(places.tolist(), values[:, places]), gliding, on_target)


def _roughly_on_target(basis: Basis, survey: Survey) -> int | None:
    """The place of the safest rung that meets the surplus target, from as few of them as it takes."""
    decision, target, gains = decide(basis), basis.study.objective.surplus_target, {}
    if basis.above_ceiling or basis.study.goal.risk == "target":
        return decision.place if decision.reason == "target" else None
    for place in survey.rough:
        gains[place] = yearly_gain(decision.goal, basis.ladder.rule(place), True)
        if choice.meets(gains[place], target, basis.horizon):
            meeting = choice.meets(
                np.interp(range(place + 1), list(gains), list(gains.values())), target, basis.horizon
            )
            return max(int(meeting.argmax()), int(survey.marks.risk.argmin()))
    return None


def _glide_gaps(decision: Decision, survey: Survey) -> dict[int, Floats]:
    """What stepping down changes, at every third rung that is drawn, from the boldest."""
    ladder, gaps, saved = survey.ladder, {}, 0.0
    for place, level in list(survey.rough.items())[::-3] if decision.descent else ():
        assert decision.descent
        if (rule := decision.descent.rule(ladder, place)).changes:
            glide = rough_trial(decision.goal, rule, max(level.payment - saved, 0))
            gaps[place], saved = np.subtract(glide, level), level.payment - glide.payment
    return gaps


def rung(basis: Basis, place: int) -> Option:
    return Option.priced(decide(basis).goal, basis.ladder.rule(place))


def rungs(basis: Basis, gliding: bool = False) -> list[Option]:
    """Every fifth and the chosen one, in full: as fixed mixes, or with the way down that did best."""
    decision, ladder = decide(basis), basis.ladder
    way = decision.descent if gliding else None
    rules = [
        way.rule(ladder, place) if way else ladder.rule(place) for place in np.union1d(ladder.drawn, [decision.place])
    ]
    return [Option.priced(decision.goal, rule) for rule in rules]


def either_side(basis: Basis) -> tuple[Option | None, Option | None]:
    """A safer and a bolder rung than the advice, about ten points of growth away. None where there is no such."""
    decision, ladder = decide(basis), basis.ladder
    here, advised = ladder.place(basis.growth_share(decision.advised.row)), decision.advised
    below, above = (int(ladder.drawn[np.abs(ladder.drawn - here - way * _A_STEP_AWAY).argmin()]) for way in (-1, 1))
    safer, bolder = rung(basis, below) if below < here else None, rung(basis, above) if above > here else None
    return safer if safer and safer.marks.risk < advised.marks.risk else None, bolder


def worth_picking(basis: Basis) -> list[int]:
    """The places of the drawn rungs that a budget could choose: each gains something for its greater risk."""
    drawn, ladder = sketch(basis).fixed, basis.ladder
    gains = drawn.marks.chance if decide(basis).goal.chance is None else -drawn.marks.cost - drawn.marks.missed
    beaten = ((drawn.marks.risk < drawn.marks.risk[:, None]) & (gains >= gains[:, None] - 1e-7)).any(axis=1)
    return [place for place in map(ladder.place, drawn.shares[~beaten]) if place in ladder.drawn]


def budget_for(basis: Basis, place: int) -> float:
    """The least that takes in a rung, in round figures."""
    risk = trial(decide(basis).goal, basis.ladder.rule(place)).risk + 2 * choice.ROUNDING
    return float(np.ceil(1e4 * risk) / 1e4)


@dataclass(frozen=True)
class Help:
    """The advice if the study's `key` were switched on."""

    key: str
    basis: Basis
    advised: Option
    much: bool


@memo
def would_help(basis: Basis) -> dict[str, Help | None]:
    """None for what the study has, or has no use for: at a fixed discount rate there is nothing to hedge."""
    ours, had = decide(basis).advised, {"swaps": basis.study.hedge.enabled, "matching": basis.study.matching.enabled}

    def allowing(key: str) -> Help | None:
        try:
            allowed = basis.changed({key: True})
            advised = decide(allowed).advised
        except DashboardError:  # it would clash with one of the study's names or limits
            return None
        safer = advised.safer_than(ours) and advised.marks.risk < MUCH_SAFER * ours.marks.risk
        return Help(key, allowed, advised, safer or (advised.cheaper_than(ours) and not advised.riskier_than(ours)))

    at_market = basis.plan.fixed_rate is None
    return {tool: allowing(key) if at_market and not had[tool] else None for tool, key in _TOOLS.items()}


@memo
def candidates(basis: Basis) -> dict[str, tuple[Option, list[str]]]:
    """The papers' strategies, each with the payment that it needs, and whatever would rule it out."""
    goal, setup = decide(basis).goal, optimisers.within_reach(optimisers.prepare(basis), basis.rule)

    def objections(rule: Rule) -> list[str]:
        found = [f"breaks a limit ({label})" for label in optimisers.broken_limits(basis, rule)]
        if not choice.meets(setup.gain(rule), setup.target, basis.horizon):
            found.append("misses the surplus target")
        return found if optimisers.never_adds_risk(rule, setup) else [*found, "adds risk as funding rises"]

    rules = {key: STRATEGIES[key].rule(basis, setup) for key in _CANDIDATES}
    found = {key: (Option.priced(goal, rule), objections(rule)) for key, rule in rules.items()}
    if any(not option.marks.missed and not against for option, against in found.values()):
        for option, against in found.values():
            against += ["cannot reach the goal"] * bool(option.marks.missed)
    return found


def rung_on_target(basis: Basis) -> Option | None:
    """The safest that meets the surplus target. None if none does, or if the target plays no part."""
    survey = Survey(decide(basis).goal, basis.ladder, basis.ladder.shares.size - 1)
    place = None if basis.above_ceiling else choice.on_target(survey, basis.study.objective.surplus_target)
    return None if place is None else rung(basis, place)


def met_target(basis: Basis, option: Option) -> float:
    """The highest surplus target that a policy meets."""
    return float(np.floor(1e4 * yearly_gain(decide(basis).goal, option.rule)) / 1e4)
