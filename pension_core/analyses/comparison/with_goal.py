"""Each strategy on Decide's terms: with the payment that it needs for the goal, by the goal's date as decided."""

from collections.abc import Iterable
from typing import Any

from pension_core.analyses.advice.decision import ADVICE, context_of_advice, decide
from pension_core.analyses.papers import optimisers
from pension_core.analyses.priced_policy import PricedPolicy
from pension_core.analyses.strategies import STRATEGIES, own_mixes, solve_each
from pension_core.context import StudyContext
from pension_core.support.memo import memo


@memo
def search_setup(context: StudyContext) -> optimisers.SearchSetup:
    """Return the terms to which the papers' strategies are set, with a lower target if ours is out of reach."""
    context = context_of_advice(context)
    return optimisers.within_reach(optimisers.prepare(context), context.rule)


def lowered_target(context: StudyContext) -> float | None:
    """Return the surplus target that stands in for ours, or None if ours is within reach or plays no part."""
    target = search_setup(context).target
    if context.above_ceiling or target == context.study.objective.surplus_target:
        return None
    return max(target, optimisers.LOWEST_TARGET)


def every_key(context: StudyContext) -> list[str]:
    """Return the keys of the declared strategies, and then the names of the committee's own options."""
    return [*STRATEGIES, *own_mixes(context)]


def price_strategy(context: StudyContext, key: str) -> PricedPolicy:
    """Return one strategy as it would be adopted, with the payment that it needs for the goal.

    `compare.contributions` plays no part.
    """
    decision = decide(context)
    if key in (ADVICE, decision.key):
        return decision.advised
    context, own = decision.context, own_mixes(decision.context)
    return PricedPolicy.for_goal(
        decision.goal, own[key] if key in own else STRATEGIES[key].rule(context, search_setup(context))
    )


def price_strategies(context: StudyContext, keys: Iterable[str]) -> dict[str, PricedPolicy]:
    """Return these strategies with the payments that they need, by key, leaving out any whose solver fails."""
    return dict(_price_strategies(context, tuple(keys)))


@memo
def _price_strategies(context: StudyContext, keys: tuple[str, ...]) -> dict[str, PricedPolicy]:
    return solve_each(keys, lambda key: price_strategy(context, key))


def policy_summary(policy: PricedPolicy) -> dict[str, Any]:
    """Return a policy's figures as plain data, under the names that `run decide` gives them."""
    return {
        "ultimate_cost": policy.ultimate_cost._asdict(),
        "first_year_payment": policy.first_payment,
        "goal_probability": policy.card["target_probability"],
    }
