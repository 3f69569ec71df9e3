"""The ways to end a plan: buying out now, buying out when able, and running on for some years first."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from pension_core.analyses.advice.choice import most_growth, smoothed_least
from pension_core.analyses.advice.decision import Decision, decide
from pension_core.analyses.checks_on_study import outlasts
from pension_core.analyses.conditions import Conditions
from pension_core.analyses.goal import Goal
from pension_core.context import StudyContext
from pension_core.context.running_on import buy_out_terms, earlier_aims, has_an_endgame, with_running_on
from pension_core.context.scenario_model import scenarios
from pension_core.errors import InputError
from pension_core.fund.running_on import RunOn
from pension_core.strategies.engine import Outcome, funding_ratio, outcome, outcome_and_assets
from pension_core.strategies.investment import Rule
from pension_core.strategies.ladder import Ladder
from pension_core.strategies.ultimate_cost import Costing, UltimateCost
from pension_core.study.sections.endgame import HIGHEST_THRESHOLD, USUAL_THRESHOLD, EndgameSettings
from pension_core.support.arrays import Floats
from pension_core.support.memo import memo
from pension_core.support.risk import cvar_influence, share, standard_error, value_at_risk
from pension_core.support.side_by_side import side_by_side

NOW, WHEN_ABLE = "now", "when_able"
RUN_ON_YEARS = {"years_5": 5, "years_10": 10, "years_20": 20}
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Ending:
    """One way to end the plan, within so many `years`. Amounts are in money, valued today.

    `error` is the sampling error of the bad-case cost, and `members` what they can expect beyond their pensions.
    `affordable` is the chance, by year from 0, that the assets cover a buy-out, and `ever_short` the chance that they
    fail to at some year's end. In a bad case they fall to the share `lowest_cover` of its price, or lower. A buy-out
    today follows no `rule` under any `conditions`, and holds no growth assets.
    """

    years: int
    ultimate_cost: UltimateCost
    error: float
    members: float
    ever_short: float
    affordable: Floats
    lowest_cover: float = 1.0
    growth_share: float = 0.0
    rule: Rule | None = None
    conditions: Conditions | None = None


@dataclass(frozen=True)
class _PathAmounts:
    """What a policy comes to on each path, valued today as shares of the liabilities, before any surplus is shared.

    `paid` is all that the sponsor pays, and `surplus` all that is released. The rest are as in an `Ending`.
    """

    paid: Floats
    surplus: Floats
    affordable: Floats
    ever_short: float
    lowest_cover: float


def check_endgame(context: StudyContext) -> None:
    """Raise an `InputError` if the plan is not of a kind that an insurer could take on."""
    if not has_an_endgame(context.study):
        own = context.study.liabilities
        ours, key = ("is open", "status") if own.status == "open" else ("has a fixed discount rate", "discounting")
        raise InputError(
            f"The endgame is for a closed or maturing plan that is valued on the market, but this one {ours}. "
            f"To see what an endgame would mean, change liabilities.{key} first."
        )


@memo
def waiting(context: StudyContext) -> StudyContext:
    """Return the study of a plan that buys out as soon as it can, at an assumed price if it has none.

    The terms of running on play no part in it, and are left out so that a change to them recomputes nothing.
    """
    check_endgame(context)
    return _waiting(StudyContext(context.study.model_copy(update={"endgame": EndgameSettings()})))


@memo
def _waiting(context: StudyContext) -> StudyContext:
    changes = buy_out_terms(context.study)
    if context.study.policy.run_on:
        changes |= earlier_aims(context.study) | {"policy": {}}
    return context.changed(changes) if changes else context


def buy_out_price(context: StudyContext) -> float:
    """Return what an insurer is taken to ask today, in money."""
    plan = waiting(context)
    return (plan.study.goal.ceiling or 1.0) * plan.books.value_on(plan.promises.ceiling_basis)


def surplus_today(context: StudyContext) -> float:
    """Return what would be left after a buy-out today, in money. A shortfall is negative."""
    plan, price = waiting(context), buy_out_price(context)
    return price * (plan.books.assets / (plan.ceiling_ratio * plan.books.liabilities) - 1)


def release_above(context: StudyContext) -> float:
    """Return the threshold that is being weighed, as a funding ratio on the basis of a release.

    Unless it or its basis is typed, it keeps the usual margin over what a buy-out needs. That is more than the
    liabilities on the ceiling's basis if the price is a margin over them, or if illiquid holdings must be sold.
    """
    terms = context.study.endgame
    if terms.release_above is not None:
        return terms.release_above
    plan = waiting(context)
    needed = plan.ceiling if terms.basis in (None, plan.promises.ceiling_basis) else None
    return min(round(USUAL_THRESHOLD * max(needed or 1.0, 1.0), 2), HIGHEST_THRESHOLD)


@memo
def endings(context: StudyContext) -> dict[str, Ending]:
    """Return every way to end the plan, by key. A plan cannot run on past its last benefit payments."""
    now, plan = _buy_out_now(context), waiting(context)
    lengths = [(key, years) for key, years in RUN_ON_YEARS.items() if outlasts(plan, years)]
    longest = {key: running_on(context, years) for key, years in lengths[-1:]}  # first, as two searches gain nothing

    def long_runs() -> tuple[Ending, dict[str, Ending]]:
        when_able = now if plan.could_buy_out else _buy_out_when_able(context)
        return when_able, {key: _run_on(context, *terms) for key, terms in longest.items()}

    (when_able, last), shorter = side_by_side(
        long_runs, lambda: {key: _run_on(context, *running_on(context, years)) for key, years in lengths[:-1]}
    )
    return {NOW: now, WHEN_ABLE: when_able, **shorter, **last}


def cheapest(context: StudyContext) -> str:
    """Return the key of the ending with the least adjusted cost. Among equals it is the soonest."""
    costs = {key: ending.ultimate_cost.adjusted / context.books.liabilities for key, ending in endings(context).items()}
    return next(key for key, cost in costs.items() if cost <= min(costs.values()) + 1e-6)


@memo
def as_running_on(context: StudyContext, years: int) -> StudyContext:
    """Return the study as it would be if the plan ran on for so many `years`."""
    check_endgame(context)
    return StudyContext(with_running_on(context.study, years, release_above(context)))


def plan_and_goal(context: StudyContext, years: int) -> tuple[StudyContext, Goal]:
    """Return the plan as it would run on for so many `years`, and its goal on the terms that are being weighed.

    The threshold, the members' share, the tax and the expenses are in the goal alone, so that a change to one of them
    builds no new plan.
    """
    plan = as_running_on(_on_usual_terms(context), years)
    goal = Goal.of(plan)
    assert plan.opening.run_on
    run_on = replace(plan.opening.run_on, release_above=release_above(context))
    return plan, replace(goal, conditions=_on_our_terms(context, goal.conditions, run_on))


@memo
def _on_usual_terms(context: StudyContext) -> StudyContext:
    """Return the study with the default terms of running on, but for the basis of a release."""
    usual = EndgameSettings(basis=context.study.endgame.basis)
    return StudyContext(context.study.model_copy(update={"endgame": usual}))


def _on_our_terms(context: StudyContext, conditions: Conditions, run_on: RunOn) -> Conditions:
    """Return the conditions of a fund that follows `run_on`, with the study's expenses, members' share and tax."""
    terms = context.study.endgame
    return replace(
        conditions,
        opening=replace(conditions.opening, run_on=replace(run_on, expenses=terms.expenses)),
        costing=replace(conditions.costing, surplus_worth=terms.sponsors_share(context.study.fund.currency)),
    )


def running_on(context: StudyContext, years: int) -> tuple[Goal, Rule]:
    """Return the terms on which running on for so many `years` is judged, and the rung with the least adjusted cost.

    The sponsor makes the extra payments that Decide advises, or that a plan that already runs on has adopted.
    """
    plan, goal = plan_and_goal(context, years)
    payment, payment_years = goal.committed, goal.years
    if not context.study.policy.run_on:
        payment = 0.0
        if not waiting(context).could_buy_out:
            payment, payment_years = advice(context).advised.payment, advice(context).advised.years
    goal = goal.committed_to(payment, min(payment_years, years))
    return goal, plan.ladder.rule(_cheapest_rung(goal, plan.ladder, plan.ladder.place(most_growth(plan))))


def _cheapest_rung(goal: Goal, ladder: Ladder, top: int) -> int:
    """Return the place of the rung, up to `top`, with the least adjusted cost for a payment that is settled.

    The page makes three such searches for each move of a slider, so this one tries only a few scenarios: on every tenth
    rung, and then on every fifth near the best. The cost is so flat there that little is lost.
    """
    places = ladder.drawn[: np.searchsorted(ladder.drawn, top) + 1].tolist()
    conditions = goal.paying(goal.committed)

    @cache
    def cost(index: int) -> float:
        return round(rough_cost(conditions, ladder.rule(places[index])), 6)

    def around(index: int, reach: int) -> range:
        return range(max(index - reach, 0), min(index + reach + 1, len(places)))

    best = min(around(min(range(0, len(places), 2), key=cost), 1), key=cost)
    near = around(best, 2)
    return min(round(smoothed_least([places[index] for index in near], [cost(index) for index in near])), top)


def rough_cost(conditions: Conditions, rule: Rule) -> float:
    """Return a rule's adjusted cost on a few of the scenarios, as a share of the liabilities."""
    costing, plan_size = conditions.costing, scenarios(conditions.scenario_model, True).sketch.plan_size
    paid, surplus = _rough_amounts(_before_sharing(conditions), rule)
    return costing.summed_up(paid - costing.surplus_worth * surplus, conditions.confidence, plan_size).adjusted


def advice(context: StudyContext) -> Decision:
    """Return the decision of a plan that buys out as soon as it can."""
    return decide(waiting(context))


def _run_on(context: StudyContext, goal: Goal, rule: Rule) -> Ending:
    return _ending(context, goal.paying(goal.committed), rule, goal.conditions.opening.assets)


def _buy_out_now(context: StudyContext) -> Ending:
    surplus, terms = surplus_today(context), context.study.endgame
    cost = -min(surplus, terms.sponsors_share(context.study.fund.currency) * surplus) + 0.0
    affordable = np.array([float(waiting(context).could_buy_out)])
    return Ending(0, UltimateCost(cost, cost, cost), 0.0, terms.members_share * max(surplus, 0), 0.0, affordable)


def _buy_out_when_able(context: StudyContext) -> Ending:
    """Return Decide's advice, with the expenses of waiting, and with any surplus at the buy-out shared and taxed."""
    advised = advice(context).advised
    ceiling = advised.conditions.opening.ceiling
    assert ceiling
    conditions = _on_our_terms(context, advised.conditions, RunOn(0, ceiling, ceiling, expenses=0.0))
    return _ending(context, conditions, advised.rule, advised.ratio)


def _ending(context: StudyContext, conditions: Conditions, rule: Rule, ratio: float) -> Ending:
    """Return the figures of a rule that makes its first trades at a funding `ratio`, and ends in a buy-out."""
    costing, model, size = conditions.costing, conditions.scenario_model, context.books.liabilities
    amounts = _path_amounts(_before_sharing(conditions), rule)
    costs = amounts.paid - costing.surplus_worth * amounts.surplus
    ultimate = costing.summed_up(costs, conditions.confidence, scenarios(model, True).plan_size)
    return Ending(
        years=model.years,
        ultimate_cost=UltimateCost._make(size * cost for cost in ultimate),
        error=size * standard_error(cvar_influence(costs, conditions.confidence)),
        members=size * context.study.endgame.members_share * float(amounts.surplus.mean()),
        ever_short=amounts.ever_short,
        affordable=amounts.affordable,
        lowest_cover=amounts.lowest_cover,
        growth_share=waiting(context).growth_share(rule.today(ratio)),
        rule=rule,
        conditions=conditions,
    )


def _before_sharing(conditions: Conditions) -> Conditions:
    """Return the conditions without the sponsor's share of a surplus, so that a new share or tax simulates nothing."""
    return replace(conditions, costing=replace(conditions.costing, surplus_worth=0.0))


def _paid_and_released(costing: Costing, run: Outcome) -> tuple[Floats, Floats]:
    """Return what the sponsor pays and what surplus is paid out, by scenario.

    Both are valued today, as shares of the liabilities, and include the shortfall or the surplus at the buy-out.
    """
    paid, less_surplus = (replace(costing, surplus_worth=worth).by_scenario(run) for worth in (0.0, 1.0))
    return paid, paid - less_surplus


@memo
def _rough_amounts(conditions: Conditions, rule: Rule) -> tuple[Floats, Floats]:
    """Return what the sponsor pays under a rule, and what surplus is paid out, in each of a few scenarios."""
    sketch = scenarios(conditions.scenario_model, True).sketch
    run = outcome(sketch, conditions.opening, rule, conditions.pay, exact=False)
    return _paid_and_released(conditions.costing, run)


@memo
def _path_amounts(conditions: Conditions, rule: Rule) -> _PathAmounts:
    opening = conditions.opening
    run, assets = outcome_and_assets(scenarios(conditions.scenario_model, True), opening, rule, conditions.pay)
    assert opening.run_on
    needed = opening.run_on.ceiling * run.scenarios.liabilities.buy_out_values
    if opening.private:  # the ceiling allows for the discount on today's illiquid share, which the rule may change
        needed = needed * (opening.realised / opening.private.realised(rule, len(assets) - 1))[:, None]
    covered = assets >= needed - _ROUNDING
    lowest = -value_at_risk(-funding_ratio(assets[1:], needed[1:]).min(axis=0), conditions.confidence)
    ever_short = 1 - float(covered[1:].all(axis=0).mean())
    return _PathAmounts(*_paid_and_released(conditions.costing, run), share(covered), ever_short, lowest)
