"""Should we insure, or run on? What could be released today, and the expenses at which the answer would turn."""

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from scipy.optimize import brentq

from pension_core.analyses.checks_on_study import outlasts
from pension_core.analyses.endgame.options import (
    RUN_ON_YEARS,
    Ending,
    buy_out_price,
    cheapest,
    endings,
    plan_and_goal,
    release_above,
    rough_cost,
    surplus_today,
    waiting,
)
from pension_core.analyses.notes import on_basis
from pension_core.context import StudyContext
from pension_core.context.running_on import has_a_quotation
from pension_core.context.scenario_model import scenarios
from pension_core.strategies.engine import by_year, funding_ratio
from pension_core.study.fields import with_derived
from pension_core.study.sections.endgame import MOST_EXPENSES, EndgameSettings
from pension_core.support.memo import memo

TESTED_YEARS = 3  # for which full funding must stay more likely than not after a release
LEFT_OUT = (
    "These figures leave out the sponsor's failure, changes in insurers' prices, and the law of any one country. Take "
    "advice on all three."
)


def inputs(context: StudyContext) -> EndgameSettings:
    """Return the endgame's settings, with the usual threshold, the usual tax and the buy-out's basis filled in."""
    terms = context.study.endgame
    tax = terms.tax_rate(context.study.fund.currency)
    basis = waiting(context).study.goal.ceiling_basis
    return with_derived(terms, release_above=release_above(context), tax=tax, basis=basis)


@memo
def releasable(context: StudyContext) -> float:
    """Return the most that could be released today, in money, with the policy in force.

    Full funding on the release's basis must stay more likely than not at each of the next three years' ends. It is
    never more than today's surplus on that basis, or than the liquid holdings.
    """
    years = next((years for years in (min(RUN_ON_YEARS.values()), 3, 2, 1) if outlasts(waiting(context), years)), 1)
    plan, goal = plan_and_goal(context, years)
    conditions = goal.paying(0.0)
    sample, opening = scenarios(conditions.scenario_model, True).sample, conditions.opening
    tested = slice(1, TESTED_YEARS + 1)
    owed = sample.liabilities.release_values
    most = min(opening.assets - float(owed[0, 0]), opening.assets * float(plan.todays_mix @ ~plan.each("illiquid")))

    @cache
    def margin(released: float) -> float:
        after = replace(opening, assets=opening.assets - released)
        assets = by_year(sample, after, plan.rule, conditions.pay, "assets").assets
        return float(np.median(funding_ratio(assets[tested], owed[tested]), axis=1).min()) - 1 + 1e-9

    if most <= 0 or margin(0.0) <= 0:
        return 0.0
    return context.books.liabilities * (most if margin(most) > 0 else float(brentq(margin, 0.0, most, xtol=1e-5)))


@memo
def turning_expenses(context: StudyContext) -> float | None:
    """Return the yearly expenses, as a share of the liabilities, at which running on and buying out cost the same.

    Each ending keeps its mix. The result is None if one side is the cheaper whatever the expenses.
    """
    options = endings(context)
    typed = context.study.endgame.expenses
    if not options.keys() & RUN_ON_YEARS:
        return None

    @cache
    def rough_costs(expenses: float) -> dict[str, float]:
        return {key: _cost_at_expenses(ending, expenses) for key, ending in options.items()}

    def extra_cost(expenses: float) -> float:
        """Return what the cheapest way to run on costs beyond the cheapest buy-out."""
        costs = {
            key: ending.ultimate_cost.adjusted / context.books.liabilities
            + (rough_costs(expenses)[key] - rough_costs(typed)[key])
            for key, ending in options.items()
        }
        running = [costs.pop(key) for key in RUN_ON_YEARS if key in costs]
        return min(running) - min(costs.values())

    runs_on = cheapest(context) in RUN_ON_YEARS
    far_end = MOST_EXPENSES if runs_on else 0.0
    if extra_cost(far_end) * extra_cost(typed) >= 0:
        return None
    return float(brentq(extra_cost, *sorted((typed, far_end)), xtol=5e-5))


def _cost_at_expenses(ending: Ending, expenses: float) -> float:
    """Return an ending's adjusted cost at other expenses, on a few scenarios, or zero if it has no expenses."""
    conditions = ending.conditions
    if conditions is None or ending.rule is None or conditions.opening.run_on is None:
        return 0.0
    opening = replace(conditions.opening, run_on=replace(conditions.opening.run_on, expenses=expenses))
    return rough_cost(replace(conditions, opening=opening), ending.rule)


def assumed_price(context: StudyContext) -> str:
    """Return a sentence on what a buy-out is taken to cost if the study has no value for one, or else ''."""
    if has_a_quotation(context.study):
        return ""
    goal = waiting(context).study.goal
    basis = on_basis(context.study, goal.ceiling_basis, " at market rates")
    return f"We have no buy-out value, so we assume that an insurer asks {goal.ceiling:.0%} of the liabilities{basis}."


def weighed_threshold(context: StudyContext) -> float:
    """Return the assets above which running on would release a surplus today, on the terms that are being weighed."""
    basis = context.study.endgame.basis or waiting(context).promises.ceiling_basis
    return release_above(context) * context.books.value_on(basis)


def notes(context: StudyContext) -> list[str]:
    """Return what a reader of the endings must know."""
    study, plan = context.study, waiting(context)
    lines = [assumed_price(context), LEFT_OUT]
    margin = weighed_threshold(context) / (plan.ceiling_ratio * context.books.liabilities) - 1
    if margin < -1e-9:
        lines.append("The threshold is under what a buy-out needs, so a release leaves the plan short of one.")
    elif margin < 1e-9:
        lines.append("The threshold is just the price of a buy-out, so any loss after a release leaves the plan short.")
    if (discounts := plan.buy_out_discounts @ plan.todays_mix) > 0:
        lines.append(
            f"Illiquid holdings are sold at {study.private.discount_at_buy_out:.0%} off at the buy-out, which takes "
            f"{discounts:.1%} off the assets. Running on keeps their share. Letting them run off would save that."
        )
    if missing := [years for key, years in RUN_ON_YEARS.items() if key not in endings(context)]:
        lines.append(f"The pensions end too soon to run on for {missing[0]} years.")
    if study.liabilities.status == "maturing":
        lines.append("A buy-out also stops members earning more pension. No figure here counts that.")
    return [line for line in lines if line]


def summary(context: StudyContext) -> dict[str, Any]:
    """Return the endings as plain data for `--json`. Amounts are in money."""
    return {
        "options": {
            key: {
                "years": ending.years,
                "ultimate_cost": ending.ultimate_cost._asdict(),
                "members": ending.members,
                "ever_short": ending.ever_short,
                "lowest_cover": ending.lowest_cover,
                "growth_share": ending.growth_share,
                "affordable": ending.affordable.tolist(),
            }
            for key, ending in endings(context).items()
        },
        "cheapest": cheapest(context),
        "releasable": releasable(context),
        "turning_expenses": turning_expenses(context),
        "price": buy_out_price(context),
        "surplus": surplus_today(context),
        "inputs": inputs(context).model_dump(mode="json"),
        "notes": [*notes(context), *context.scenario_model.notes],
    }
