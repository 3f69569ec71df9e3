"""Which rung the committee's attitude to risk picks. docs/methods/decide.md states each rule in words."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from pension_core.analyses.advice.survey import Survey
from pension_core.strategies.contest import TOLERANCE
from pension_core.strategies.scorecard import Marks
from pension_core.support.arrays import Flags, Floats, Integers

TENTH, BUY_OUT_POINTS = 0.1, 0.1
_POINT, _MORE_PAID = 0.01, 0.01
_SAME_COST, _SAME_CHANCE = 1e-7, 1e-4
_NEAR_COST, _SMALL_COST = 0.025, 0.05  # a rung whose estimate is so near the cheapest is tried in full
ROUNDING = 1e-5  # between single and double precision


@dataclass(frozen=True)
class Needs:
    """What no more risk than is needed must keep of the `standard`: Unchanged, or an adopted policy.

    The `leeway` scales every allowance, and is zero for the second.
    """

    standard: Marks
    has_goal: bool
    leeway: float

    def keeps_prospects(self, marks: Marks) -> Any:
        """All that is asked but the cost. It is a flag for each policy that the marks hold."""
        today, point = self.standard, self.leeway * _POINT + ROUNDING
        kept = marks.buy_out >= today.buy_out - self.leeway * BUY_OUT_POINTS - ROUNDING
        if self.has_goal:
            return kept & (marks.missed <= today.missed + point * (today.missed > 0) + ROUNDING)
        dearer = marks.paid > today.paid + self.leeway * _MORE_PAID * abs(today.paid) + ROUNDING
        return (
            kept
            & (marks.chance >= today.chance - point)
            & (marks.expected >= today.expected - point)
            & ~np.array(dearer)
        )

    def passing(self, marks: Marks) -> Flags:
        kept = np.asarray(self.keeps_prospects(marks))
        if not self.has_goal:
            return kept
        most, cheapest = self.standard.cost, marks.cost[_cheapest(marks, _nearest_the_goal(marks))]
        if self.leeway:
            most = max(most, cheapest + self.leeway * TENTH * abs(cheapest))
        return np.asarray(kept & (marks.cost <= most + _SAME_COST))


def as_needed(survey: Survey, needs: Needs) -> int | None:
    """The safest rung that passes. None if none does."""

    def choice(marks: Marks) -> list[int]:
        passing, cheapest = needs.passing(marks), _cheapest(marks, _nearest_the_goal(marks))
        if not passing.any():
            return [survey.top, cheapest]
        place, least = _safest(marks, passing), marks.cost[cheapest]
        may_set_the_cost = needs.has_goal and least + 2 * TENTH * abs(least) > needs.standard.cost
        return [place, cheapest if may_set_the_cost else place, place - 1]

    place = survey.choose(choice)
    return place if needs.passing(survey.marks)[place] else None


def boldest_within(survey: Survey, needs: Needs, most_risk: float, highest: int) -> int | None:
    """Of the rungs up to the `highest` that keep today's prospects, whatever they cost."""

    def able(marks: Marks) -> Integers:
        return np.flatnonzero((needs.keeps_prospects(marks) & (marks.risk <= most_risk))[: highest + 1])

    survey.choose(lambda marks: _with_neighbours(int(able(marks).max(initial=0))))
    return max(able(survey.marks).tolist(), default=None)


def within_budget(survey: Survey, budget: float) -> int:
    """The cheapest rung within it, or without a goal the one with the best chance. If none is within it, the safest."""

    def choice(marks: Marks) -> list[int]:
        within = marks.risk <= budget - ROUNDING
        if not within.any():
            return _with_neighbours(_safest(marks))
        if survey.goal.chance is None:
            return _with_neighbours(
                _safest(marks, within & (marks.chance >= marks.chance[within].max() - _SAME_CHANCE))
            )
        able = _nearest_the_goal(marks, within)
        place = _cheapest(marks, able)
        least = marks.cost[place]
        rivals = able & (marks.cost < least + _NEAR_COST * max(abs(least), _SMALL_COST)) & (abs(least) > _SAME_COST)
        return [*_with_neighbours(place), *np.flatnonzero(rivals)]

    return survey.choose(choice)


def safest(survey: Survey) -> int:
    return survey.choose(lambda marks: _with_neighbours(_safest(marks)))


def meets(gain: Any, target: float, years: int) -> Any:
    return (target - gain) * years <= 2 * TOLERANCE


def _lowest_to_meet(survey: Survey, target: float) -> int | None:
    """The lowest rung that meets a surplus target. None if none does."""
    years = survey.goal.conditions.world.years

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
    """The safest rung that meets it."""
    lowest, years = _lowest_to_meet(survey, target), survey.goal.conditions.world.years
    if lowest is None:
        return None

    def choice(marks: Marks) -> list[int]:
        return [_safest(marks, meets(survey.gains, target, years) & (np.arange(survey.top + 1) >= lowest))]

    place = survey.choose(choice)
    while not meets(survey.gain_in_full(place), target, years):  # its estimate did, but it does not
        place = survey.choose(choice)
    return place


def reachable_target(survey: Survey, most_risk: float) -> float:
    """The highest that a rung meets within that risk, or else the safest rung's, to a hundredth of a point."""

    def choice(marks: Marks) -> list[int]:
        within = marks.risk <= most_risk
        return _with_neighbours(
            int(np.where(within, survey.gains, -np.inf).argmax()) if within.any() else _safest(marks)
        )

    return math.floor(1e4 * survey.gain_in_full(survey.choose(choice))) / 1e4


def _with_neighbours(place: int) -> list[int]:
    return [place, place + 1, place - 1]


def _safest(marks: Marks, among: Flags | bool = True) -> int:
    return int(np.where(among, marks.risk, np.inf).argmin())


def _cheapest(marks: Marks, among: Flags) -> int:
    """Among equals, the safest."""
    return _safest(marks, among & (marks.cost <= marks.cost[among].min() + _SAME_COST))


def _nearest_the_goal(marks: Marks, among: Flags | bool = True) -> Flags:
    """A rung is not cheap for falling further short of the goal."""
    missed = np.where(among, np.maximum(marks.missed, 0), np.inf)
    return np.asarray(missed <= missed.min() + ROUNDING)
