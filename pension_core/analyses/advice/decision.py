"""The one recommendation: the policy in force, unless a rung of the ladder or one of our options is clearly better."""

from dataclasses import dataclass, replace

from pension_core.analyses.advice import constraints, review
from pension_core.analyses.advice.choice import Reason, choose, clearly_better, most_growth
from pension_core.analyses.advice.survey import Survey
from pension_core.analyses.checks_on_study import broken_limits, check_horizon
from pension_core.analyses.goal import Goal
from pension_core.analyses.priced_policy import PricedPolicy
from pension_core.context import StudyContext
from pension_core.strategies.investment import Rule
from pension_core.study.sections.monitor import Dates
from pension_core.support.memo import memo

ADVICE = "advised"
_BY_COST = ("least cost", "growth limit")


@dataclass(frozen=True)
class Decision:
    """The advice, with the policies that it was chosen from.

    `current` is the policy in force as it stands, and `standard` its rule with the payment that it needs. The ladder's
    `rung` at a `place` is chosen for a `reason`, aiming at the surplus `target`. The `best` policy is that rung, the
    committee's `option` of that name, or the policy in force if that `stands`. It is the one `advised`, unless another
    rung is `picked` or an adopted policy is `between_reviews`. The `context` has the goal's date.
    """

    context: StudyContext
    goal: Goal
    current: PricedPolicy
    standard: PricedPolicy
    place: int
    reason: Reason
    target: float
    rung: PricedPolicy
    best: PricedPolicy
    advised: PricedPolicy
    stands: bool
    option: str | None = None
    picked: bool = False
    between_reviews: bool = False

    @property
    def key(self) -> str:
        """The strategy key of the advice, which is `current` if the policy in force stands."""
        return "current" if self.stands else ADVICE

    @property
    def by_cost(self) -> bool:
        """True if the rung was chosen for its adjusted cost, so that a cheaper option can take its place."""
        return self.reason in _BY_COST

    @property
    def change_nothing(self) -> bool:
        """True if the advice is the policy in force, with the payment that it already has."""
        return self.advised is self.current

    @property
    def saving(self) -> float:
        """The money that the best policy would take off the adjusted cost of the one in force."""
        return self.excess_cost(self.current)

    def excess_cost(self, policy: PricedPolicy) -> float:
        """Return by how much a policy's adjusted cost is above the best one's, in money."""
        return float(policy.key_figures.adjusted_cost - self.best.key_figures.adjusted_cost) * self.goal.liabilities


@memo
def decide(context: StudyContext) -> Decision:
    """Return the advice, allowing for an adopted policy between reviews, a later date for the goal and a pick."""
    decision, picked = decide_afresh(context), context.study.goal.picked_growth
    if picked is None and review.between_reviews(context, decision.current, decision.saving):
        return replace(decision, advised=decision.current, stands=True, option=None, between_reviews=True)
    if later := review.with_more_time(context, decision.advised.payment):
        return decide(later)
    if picked is None:
        return decision
    rung = PricedPolicy.for_goal(decision.goal, context.ladder.rule(context.ladder.place(picked)))
    return replace(decision, advised=rung, stands=False, option=None, picked=True)


def resolved_policy(context: StudyContext) -> PricedPolicy:
    """Return the advice as a resolution states it: an adopted policy that stands has its own, undrifted weights."""
    decision = decide(context)
    stands = decision.stands and context.study.policy.steps
    return replace(decision.advised, rule=context.adopted_rule) if stands else decision.advised


def context_of_advice(context: StudyContext) -> StudyContext:
    """Return the context that the advice is for: the same one, unless a review proposes a later date for its goal."""
    return context if context.study.monitor.dates == Dates() else decide(context).context


@memo
def decide_afresh(context: StudyContext) -> Decision:
    """Return the decision that a review would come to, on the goal's present date."""
    check_horizon(context)
    return decide_for(context, Goal.of(context))


def decide_for(context: StudyContext, goal: Goal) -> Decision:
    """Return the decision that a review would come to for a goal, whose scenarios need not be the study's own."""
    survey = Survey(goal, context.ladder, context.ladder.place(most_growth(context)))
    place, reason, target = choose(context, survey)
    current = PricedPolicy.of(goal, context.rule, context.study.policy.payment, context.practice.payments_left)
    standard, rung = (PricedPolicy.for_goal(goal, rule) for rule in (context.rule, context.ladder.rule(place)))
    by_cost = reason in _BY_COST
    if broken_limits(context, context.rule):
        stands = False
    elif by_cost:
        stands = not clearly_better(rung, standard, goal.plan_size)
    else:
        stands = constraints.stands_against(context, survey, target, standard, rung)
    pays_the_same = standard.payment == current.payment and (not current.payment or standard.years == current.years)
    best = (current if pays_the_same else standard) if stands else rung
    name = None
    rivals = {
        key: PricedPolicy.for_goal(goal, rule)
        for key, rule in context.options.items()
        if by_cost and not objections(context, rule)
    }
    better = {
        key: rival
        for key, rival in rivals.items()
        if clearly_better(rival, standard if stands else rung, goal.plan_size)
    }
    if better:
        name = min(better, key=lambda key: better[key].key_figures.adjusted_cost)
        best, stands = better[name], False
    return Decision(context, goal, current, standard, place, reason, target, rung, best, best, stands, name)


def objections(context: StudyContext, rule: Rule) -> list[str]:
    """Return in words the limits that keep a rule from being advised. It may still be adopted."""
    limits = broken_limits(context, rule)
    if max(map(context.growth_share, rule.rows)) > most_growth(context) + 1e-6:
        limits.append(f"growth assets at most {most_growth(context):.0%}, until we set a limit of our own")
    return limits


def own_options(context: StudyContext) -> dict[str, PricedPolicy]:
    """Return each of the committee's options by name, with the payment that it needs for the goal."""
    return {name: PricedPolicy.for_goal(decide(context).goal, rule) for name, rule in context.options.items()}


@memo
def todays_policy(context: StudyContext) -> PricedPolicy:
    """Return the policy in force or, until its trades are made, what the fund holds and the sponsor pays today."""
    decision = decide(context)
    return (
        PricedPolicy.of(decision.goal, context.held_rule, *context.practice.paid_today)
        if context.practice.awaits_trades
        else decision.current
    )


def keeps_todays(context: StudyContext) -> bool:
    """Return whether the advice is today's policy, just as it is."""
    return decide(context).change_nothing and not context.practice.awaits_trades


def stays_put(context: StudyContext) -> bool:
    """Return whether an adopted policy stands with every holding in its range, so that nothing need be traded."""
    return decide(context).stands and bool(context.study.policy.steps) and not context.practice.awaits_trades


@memo
def topped_up_policy(context: StudyContext) -> PricedPolicy:
    """Return today's mix and hedge, with the payment that they would need for the goal."""
    return PricedPolicy.for_goal(decide(context).goal, context.held_rule)
