"""The one recommendation: today's policy, unless a rung of the ladder, or a glide path from it, is clearly better."""

from dataclasses import dataclass, replace

import numpy as np

from pension_core.analyses.advice.chooser import Chooser, Reason
from pension_core.analyses.advice.glide import Descent
from pension_core.analyses.advice.goal import Goal
from pension_core.analyses.advice.option import Option
from pension_core.analyses.meetings.verdict import CHANCE_POINTS, falls_short, verdict
from pension_core.analyses.papers import optimisers
from pension_core.basis import Basis
from pension_core.errors import DashboardError
from pension_core.support.memo import memo

ADVICE = "advised"
_DRIFT = 0.01


@dataclass(frozen=True)
class Decision:
    """`current` is the policy in force as it stands, and `standard` its rule with the payment that it needs.

    The attitude to risk picks the `rung` at a `place`, for a `reason`. `chosen` is that rung, or a glide path from it,
    and is the advice unless the policy in force `stands`. `target` is the surplus target that was aimed at, and
    `descent` the way down the ladder that did best. `between_reviews` it stands whatever is chosen.
    """

    goal: Goal
    current: Option
    standard: Option
    place: int
    reason: Reason
    rung: Option
    descent: Descent | None
    chosen: Option
    stands: bool
    advised: Option
    target: float
    between_reviews: bool = False

    @property
    def key(self) -> str:
        return "current" if self.stands else ADVICE

    @property
    def change_nothing(self) -> bool:
        return self.advised is self.current


@memo
def decide(basis: Basis) -> Decision:
    """Recording its trades does not reopen an adopted policy, though they move the limits and save their own costs."""
    optimisers.check_horizon(basis)
    decision = decide_for(basis, Goal.of(basis))
    if _between_reviews(basis, decision.current):
        return replace(decision, stands=True, advised=decision.current, between_reviews=True)
    before = None if decision.change_nothing else _before_its_trades(basis)
    if before and decide(before).stands:
        kept = decision.current if decide(before).change_nothing else _kept(basis, decision.current, decision.standard)
        return replace(decision, stands=True, advised=kept)
    return decision


def decide_for(basis: Basis, goal: Goal) -> Decision:
    """The goal's futures may be those of another world."""
    policy = basis.study.policy
    chooser = Chooser(basis, goal)
    place, reason = chooser.pick()
    rung = Option.priced(goal, basis.ladder.rule(place))
    descent, glide = chooser.glide_path(place, rung)
    chosen, current = glide or rung, Option.of(goal, basis.rule, policy.payment, basis.practice.payments_left)
    stands = chooser.stands_against(chosen, reason)
    advised = _kept(basis, current, chooser.standard) if stands else chosen
    return Decision(
        goal, current, chooser.standard, place, reason, rung, descent, chosen, stands, advised, chooser.target
    )


@memo
def held(basis: Basis) -> Option:
    """Today's policy: the one in force, but until its trades are made what the fund holds and pays."""
    decision = decide(basis)
    return (
        Option.of(decision.goal, basis.held_rule, *basis.practice.paid_today)
        if basis.practice.awaits_trades
        else decision.current
    )


def keeps_todays(basis: Basis) -> bool:
    """Whether the advice is today's policy, just as it is."""
    return decide(basis).change_nothing and not basis.practice.awaits_trades


def stays_put(basis: Basis) -> bool:
    """Whether an adopted policy stands with every holding in its range, so that nothing need be traded."""
    return decide(basis).stands and bool(basis.study.policy.steps) and not basis.practice.awaits_trades


@memo
def unchanged(basis: Basis) -> Option:
    """Today's mix and hedge, with the payment that they would need for the goal."""
    return Option.priced(decide(basis).goal, basis.held_rule)


def _between_reviews(basis: Basis, current: Option) -> bool:
    """A committee does not set its policy afresh at every meeting. New limits, a new goal or a buy-out reopen it."""
    if not basis.under_way or basis.above_ceiling or verdict(basis).call == "review":
        return False
    within_limits = basis.limits.breach(current.rule.rows[:, :-1]).max() < _DRIFT
    return bool(within_limits) and not falls_short(basis.study, current.marks.chance)


def _kept(basis: Basis, current: Option, standard: Option) -> Option:
    """The rule in force, with the payment that the goal needs. An adopted one's stands while it comes near to that."""
    goal, chance = basis.study.goal.chance, current.marks.chance
    if not current.payment and not standard.payment:
        return current
    same_period = basis.study.goal.payment_years is None or abs(current.years - standard.years) < 1
    if basis.study.policy.steps and goal and same_period and not basis.above_ceiling:
        nearest = np.clip(chance, min(goal, standard.marks.chance), standard.marks.chance)
        if abs(chance - nearest) <= CHANCE_POINTS and (standard.payment or chance <= goal + CHANCE_POINTS):
            return current
    return standard


def _before_its_trades(basis: Basis) -> Basis | None:
    """None unless the fund holds just what its adopted policy had it buy."""
    before = basis.study.policy.traded_from
    if before is None or basis.practice.traded(basis.rule.today(basis.first_ratio)) > 1e-6:
        return None
    weights = {basis.key_of(asset, "weight"): before.get(asset.key, 0.0) for asset in basis.holdings}
    try:
        earlier = basis.changed(weights | {"policy.traded_from": None})
        return earlier if earlier.limits else None
    except DashboardError:  # its assets or limits have changed since
        return None
