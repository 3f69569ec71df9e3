"""The rung that a risk budget, a surplus target or a buy-out calls for, in place of the usual choice."""

import math
from typing import Any

import numpy as np

from pension_core.analyses.advice.survey import Survey
from pension_core.analyses.goal import yearly_gain
from pension_core.analyses.priced_policy import PricedPolicy
from pension_core.analyses.release import buy_out_is_next
from pension_core.context import StudyContext
from pension_core.strategies.investment import Rule, fixed
from pension_core.strategies.scorecard import KeyFigures
from pension_core.strategies.search_problem import TOLERANCE
from pension_core.support.arrays import Flags, Floats

_SAME_COST, _SAME_CHANCE, _BETTER_CHANCE = 1e-7, 1e-4, 0.01
_NEAR_COST, _SMALL_COST = 0.025, 0.05  # a rung whose estimate is so near the cheapest is tried in full
ROUNDING = 1e-5  # between single and double precision


def stands_against(
    context: StudyContext, survey: Survey, target: float, standard: PricedPolicy, rung: PricedPolicy
) -> bool:
    """Return whether the policy in force meets the budget or target as well as the rung, and is not clearly worse."""
    goal = context.study.goal

    def allowed(policy: PricedPolicy) -> bool:
        if buy_out_is_next(context):
            return True
        if goal.risk == "budget":
            return bool(policy.key_figures.risk <= (goal.risk_budget or 0.0))
        return bool(meets(yearly_gain(survey.goal, policy.rule), target, context.horizon))

    if allowed(rung):
        by_chance = goal.risk == "budget" and goal.chance is None and not buy_out_is_next(context)
        behind = (
            rung.key_figures.chance - standard.key_figures.chance
            if by_chance
            else standard.key_figures.missed - rung.key_figures.missed
        )
        if not allowed(standard) or behind > _BETTER_CHANCE:
            return False
    return not (rung.safer_than(standard) or rung.cheaper_than(standard))


def within_budget(survey: Survey, budget: float) -> tuple[int, bool]:
    """Return the place of the best rung for a risk budget, and whether it keeps to that once its payment is rounded."""
    limit = budget
    while True:
        place = _best_within(survey, limit)
        kept = bool(survey.with_rounded_payment(survey.ladder.rule(place)).risk <= budget)
        if kept or survey.key_figures.risk[place] > limit - ROUNDING:
            return place, kept
        limit = survey.key_figures.risk[place]


def _best_within(survey: Survey, budget: float) -> int:
    """Return the place of the cheapest rung within a risk budget, or of the safest if none is within it.

    Without a goal, it is the rung within the budget that has the best chance.
    """

    def choice(key_figures: KeyFigures) -> list[int]:
        within = key_figures.risk <= budget - ROUNDING
        if not within.any():
            return _with_neighbours(_safest(key_figures))
        if survey.goal.chance is None:
            return _with_neighbours(
                _safest(key_figures, within & (key_figures.chance >= key_figures.chance[within].max() - _SAME_CHANCE))
            )
        able = _nearest_the_goal(key_figures, within)
        place = _cheapest(key_figures, able)
        least = key_figures.cost[place]
        rivals = (
            able & (key_figures.cost < least + _NEAR_COST * max(abs(least), _SMALL_COST)) & (abs(least) > _SAME_COST)
        )
        return [*_with_neighbours(place), *np.flatnonzero(rivals)]

    return survey.choose(choice)


def safest(survey: Survey) -> int:
    """Return the place of the rung with the least bad-case loss."""
    return survey.choose(lambda key_figures: _with_neighbours(_safest(key_figures)))


def meets(gain: Any, target: float, years: int) -> Any:
    """Return whether a yearly gain in the funding ratio, or each of an array of them, meets a surplus target."""
    return (target - gain) * years <= 2 * TOLERANCE


def _lowest_to_meet(survey: Survey, target: float) -> int | None:
    """Return the place of the lowest rung that meets a surplus target, or None if none does."""
    years = survey.goal.conditions.scenario_model.years

    def choice(gains: Floats) -> list[int]:
        meeting = meets(gains, target, years)
        return (
            [int(meeting.argmax()), int(meeting.argmax()) - 1]
            if meeting.any()
            else _with_neighbours(int(gains.argmax()))
        )

    place = survey.choose_by_gain(choice)
    return place if meets(survey.gains[place], target, years) else None


def on_target(survey: Survey, target: float) -> int | None:
    """Return the place of the safest rung that meets a surplus target, or None if none does."""
    lowest, years = _lowest_to_meet(survey, target), survey.goal.conditions.scenario_model.years
    if lowest is None:
        return None

    def choice(key_figures: KeyFigures) -> list[int]:
        return [_safest(key_figures, meets(survey.gains, target, years) & (np.arange(survey.top + 1) >= lowest))]

    place = survey.choose(choice)
    while not meets(survey.gain_in_full(place), target, years):  # its estimate did, but it does not
        place = survey.choose(choice)
    return place


def reachable_target(survey: Survey, today: Rule) -> float:
    """Return the highest surplus target that a rung meets within the risk of `today`, or else the safest rung's.

    It is a fraction a year, rounded down to a hundredth of a point.
    """
    most_risk = survey.with_rounded_payment(today).risk
    if swaps := survey.goal.conditions.opening.swaps:  # the risk that a hedge would remove is no budget for stocks
        mix = PricedPolicy.for_goal(survey.goal, today).row[:-1]
        most_risk = min(most_risk, survey.in_full(fixed(mix, hedge=swaps.highest_ratio)).risk)

    def choice(key_figures: KeyFigures) -> list[int]:
        within = key_figures.risk <= most_risk
        return _with_neighbours(
            int(np.where(within, survey.gains, -np.inf).argmax()) if within.any() else _safest(key_figures)
        )

    return math.floor(1e4 * survey.gain_in_full(survey.choose(choice))) / 1e4


def _with_neighbours(place: int) -> list[int]:
    return [place, place + 1, place - 1]


def _safest(key_figures: KeyFigures, among: Flags | bool = True) -> int:
    """Return the place of the rung with the least bad-case loss, `among` those that are flagged."""
    return int(np.where(among, key_figures.risk, np.inf).argmin())


def _cheapest(key_figures: KeyFigures, among: Flags) -> int:
    """Return the place of the cheapest of the flagged rungs, and among equals the safest."""
    return _safest(key_figures, among & (key_figures.cost <= key_figures.cost[among].min() + _SAME_COST))


def _nearest_the_goal(key_figures: KeyFigures, among: Flags | bool = True) -> Flags:
    """Flag the rungs that come nearest to the goal, so that none looks cheap for falling further short of it."""
    missed = np.where(among, np.maximum(key_figures.missed, 0), np.inf)
    return np.asarray(missed <= missed.min() + ROUNDING)
