"""What stands behind the recommendation: where its gain comes from, and how it fares if we are wrong."""

from dataclasses import dataclass, replace

import numpy as np

from pension_core.analyses.advice.decision import Decision, decide, decide_for, todays_policy
from pension_core.analyses.conditions import score_rule
from pension_core.analyses.position import funding
from pension_core.analyses.priced_policy import PricedPolicy
from pension_core.context import StudyContext
from pension_core.context.policy import as_stored
from pension_core.strategies.investment import fixed, holding
from pension_core.strategies.scorecard import Scorecard
from pension_core.strategies.shocks import A_YEAR_OF_LIFE
from pension_core.study.changes import change
from pension_core.support.memo import memo

LOWER_RETURNS, HIGHER_INFLATION = 0.02, 0.01
_LONG_RUN = 30  # years


def steps_to_advice(context: StudyContext, start: PricedPolicy) -> dict[str, Scorecard]:
    """Return the scorecards on the way from one policy to the advised one, a change at a time, by the change's name.

    A step that changes nothing repeats the last. The payments are those of the advice's first mix, so that the last
    step is what changing that mix over time adds.
    """
    decision = decide(context)
    advised = decision.advised
    if advised.rule.content == start.rule.content:
        return dict.fromkeys(("today", "hedge", "mix"), start.card) | dict.fromkeys(
            ("payments", "timing"), advised.card
        )
    level = PricedPolicy.for_goal(decision.goal, holding(advised.row)) if advised.rule.changes else advised
    hedge = float(level.row[-1])
    hedged = fixed(start.row[:-1], hedge=hedge) if hedge else start.rule
    return {
        "today": start.card,
        "hedge": score_rule(start.conditions, hedged),
        "mix": score_rule(start.conditions, level.rule),
        "payments": level.card,
        "timing": advised.card,
    }


@memo
def chance_of_running_out(context: StudyContext) -> tuple[int, float]:
    """Return a number of years, at most 30, and the chance that the assets run out within them under the advice."""
    decision = decide(context)
    rule = as_stored(decision.advised.rule, context.each("key").tolist())
    chances = funding.ever_empty(
        context
        if decision.change_nothing
        else StudyContext(change(context.study, {"policy": rule, "fund.adopted": ""}))
    )
    years = min(chances.size, _LONG_RUN)
    return years, float(chances[years - 1])


@dataclass(frozen=True)
class OtherWorld:
    """How the policies fare in a world in which one of our assumptions proves wrong.

    It has the scorecards of the `advised` policy, the `current` one in force and the one `held` today, each left as it
    is, and the `decision` that we would have come to had we known.
    """

    advised: Scorecard
    current: Scorecard
    held: Scorecard
    decision: Decision


@memo
def if_wrong(context: StudyContext) -> dict[str, OtherWorld]:
    """Return how the policies fare in each world in which we are wrong, leaving out any that is the same as ours."""
    views = context.study.views
    scenario_model = context.scenario_model
    viewed = {}
    gloomiest = context.market.seven_views[0]
    if len(context.market.names) > 1 and gloomiest < context.market.first_year[0] - 1e-9:
        viewed["gloomy_year"] = context.with_views(expansion_probability=gloomiest)
    if (context.each("kind") == "equity").any():
        viewed["lower_returns"] = context.with_views(equity_shift=views.equity_shift - LOWER_RETURNS)
    worlds = {name: viewing.scenario_model for name, viewing in viewed.items()}
    if context.study.liabilities.indexed_share or context.each("inflation_linked").any():
        worlds["higher_inflation"] = replace(scenario_model, excess_inflation=HIGHER_INFLATION)
    worlds["longer_lives"] = replace(scenario_model, excess_longevity=float(np.log1p(A_YEAR_OF_LIFE)) / context.horizon)
    ours = decide(context)
    outcomes = {}
    policies = ours.advised, ours.current, todays_policy(context)
    for name, wrong_model in worlds.items():  # one world at a time, so that its scenarios are built only once
        advised, current, today = (
            score_rule(replace(policy.conditions, scenario_model=wrong_model), policy.rule) for policy in policies
        )
        goal = replace(ours.goal, conditions=replace(ours.goal.conditions, scenario_model=wrong_model))
        outcomes[name] = OtherWorld(advised, current, today, decide_for(viewed.get(name, context), goal))
    return outcomes
