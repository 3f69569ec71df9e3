"""The choice of a rung: by default the one with the least adjusted cost. docs/methods/decide.md gives the reasons."""

from typing import Literal, NamedTuple

import numpy as np

from pension_core.analyses.advice import constraints
from pension_core.analyses.advice.survey import Survey
from pension_core.analyses.priced_policy import PricedPolicy
from pension_core.analyses.release import buy_out_is_next
from pension_core.context import StudyContext

MARGIN = 0.002  # of the plan's size: a smaller saving in the adjusted cost is not worth a change
USUAL_MOST_GROWTH = 0.6
SAME_CHANCE = 0.01
Reason = Literal["least cost", "growth limit", "buy-out", "budget", "over budget", "target", "lower target"]


class Choice(NamedTuple):
    """A rung's `place` on the ladder, the `reason` for it, and the surplus `target` that was aimed at."""

    place: int
    reason: Reason
    target: float


def most_growth(context: StudyContext) -> float:
    """Return the default limit on the share in growth assets, or 1 if the committee has its own or none applies.

    Without such a limit a poor plan would gamble.
    """
    limits, growth = context.study.limits, set(context.each("key")[context.growth_assets])
    by_group = any(group.maximum < 1 and growth <= set(group.assets) for group in limits.groups)
    if limits.most_growth is not None or by_group or not context.study.goal.balanced:
        return 1.0
    return max(USUAL_MOST_GROWTH, *map(context.growth_share, context.rule.stages[0].rows))


def choose(context: StudyContext, survey: Survey) -> Choice:
    """Return the rung that the study's attitude to risk calls for, with the reason."""
    goal, target = context.study.goal, context.study.objective.surplus_target
    if buy_out_is_next(context):
        return Choice(constraints.safest(survey), "buy-out", target)
    if goal.balanced:
        place = least_adjusted_cost(survey)
        held_back = place == survey.top < survey.ladder.shares.size - 1
        return Choice(place, "growth limit" if held_back else "least cost", target)
    if goal.risk == "budget":
        place, kept = constraints.within_budget(survey, goal.risk_budget or 0.0)
        return Choice(place, "budget" if kept else "over budget", target)
    if (meeting := constraints.on_target(survey, target)) is not None:
        return Choice(meeting, "target", target)
    target = constraints.reachable_target(survey, context.rule)
    return Choice(constraints.on_target(survey, target) or 0, "lower target", target)


def least_adjusted_cost(survey: Survey) -> int:
    """Return the place of the rung with the least adjusted cost, smoothed by a parabola through five surveyed rungs.

    Those are the best and two either side. The cost is flat near its least, and rounded mixes make it jagged, so the
    very cheapest rung would be an accident.
    """
    near = _around_the_cheapest(survey)
    while not survey.rough.keys() >= set(near):
        survey.try_roughly(near)
        near = _around_the_cheapest(survey)
    costs = survey.with_rough_payment if len(near) > 2 else survey.rough.__getitem__
    return min(round(smoothed_least(near, [costs(place).adjusted_cost for place in near])), survey.top)


def _around_the_cheapest(survey: Survey) -> list[int]:
    """Return the places of the cheapest rung tried so far, and of up to two either side, tried or not.

    Rungs on which no payment reaches the goal, or whose payment buys the plan out at once, count only if all are such.
    """
    places = survey.places
    for unfair in ("missed", "bought_out_at_once"):
        if any(getattr(key_figures, unfair) for key_figures in survey.rough.values()):
            fair = [place for place in places if not getattr(survey.try_roughly([place])[place], unfair)]
            places = fair if fair and fair[0] <= survey.top else places
    costs = [survey.rough[place].adjusted_cost if place in survey.rough else np.inf for place in places]
    best = int(np.round(costs, 6).argmin())  # among equals, the safest
    return places[max(best - 2, 0) : best + 3]


def smoothed_least(places: list[int], costs: list[float]) -> float:
    """Return the place at the vertex of a parabola through some rungs' costs, within five of the cheapest of them."""
    cheapest = places[np.round(costs, 6).argmin()]
    curvature, slope, _ = np.polyfit(places, costs, 2) if len(places) > 2 else (0.0, 0.0, 0.0)
    if curvature <= 1e-9:
        return float(cheapest)
    return float(np.clip(-slope / (2 * curvature), max(cheapest - 5, places[0]), min(cheapest + 5, places[-1])))


def clearly_better(policy: PricedPolicy, rival: PricedPolicy, plan_size: float) -> bool:
    """Return whether a policy comes nearer to the goal than its rival, or as near and costs less by the margin.

    The cost is the adjusted one, and `plan_size` is a multiple of today's liabilities.
    """
    if policy.key_figures.bought_out_at_once or rival.key_figures.bought_out_at_once:
        return bool(rival.key_figures.bought_out_at_once)  # such a policy's mix is never put to the test
    nearer = rival.key_figures.missed - policy.key_figures.missed
    if min(policy.key_figures.missed, rival.key_figures.missed) == 0 and abs(nearer) > SAME_CHANCE:
        return bool(nearer > 0)
    return bool(rival.key_figures.adjusted_cost - policy.key_figures.adjusted_cost > MARGIN * plan_size)
