"""The one recommendation: the simplest policy that no other clearly beats."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from pension_core.analyses import optimisers
from pension_core.analyses.conditions import Conditions, scored
from pension_core.analyses.goal import Goal, least_payment
from pension_core.analyses.optimisers import Setup
from pension_core.analyses.strategies import STRATEGIES, broken_limits
from pension_core.basis import Basis
from pension_core.basis.world import futures
from pension_core.strategies.contest import TOLERANCE
from pension_core.strategies.engine import first_call
from pension_core.strategies.investment import Rule
from pension_core.strategies.scorecard import Lead, Scorecard, lead
from pension_core.support.arrays import Floats
from pension_core.support.cores import ahead, in_order
from pension_core.support.memo import memo

SIMPLEST_FIRST = ("current", "static", "best_glide_path", "hedged", "dynamic", "tracking")
MARGIN_OF_RISK, MARGIN_OF_LIABILITIES = 0.05, 0.005


@dataclass(frozen=True)
class Option:
    """A rule with its yearly extra `payment`, in money. With any `objections` it is not put forward.

    It makes its first trades at the funding `ratio` that the `first_payment` brings.
    """

    key: str
    rule: Rule
    payment: float
    card: Scorecard
    first_payment: float
    ratio: float
    objections: tuple[str, ...] = ()

    @classmethod
    def of(cls, key: str, rule: Rule, payment: float, goal: Goal, conditions: Conditions | None = None) -> "Option":
        """By default the payment runs to the horizon. Other `conditions` have it already."""
        conditions = conditions or goal.paying(payment)
        start, market = conditions.opening, futures(conditions.world, True).liabilities.market_values
        first = first_call(start, conditions.pay, float(market[0, 0]))
        amount = float(f"{first * goal.liabilities:.12g}")
        return cls(key, rule, payment, scored(conditions, rule), amount, start.assets + first)

    @property
    def row(self) -> Floats:
        return self.rule.today(self.ratio)

    def beats(self, simpler: "Option") -> bool:
        gain = lead(self.card, simpler.card, "cvar")
        return gain.clear and gain.size > max(MARGIN_OF_RISK * abs(simpler.card["cvar"]), MARGIN_OF_LIABILITIES)


@dataclass(frozen=True)
class Decision:
    """`setup` has the target that the `options` are set to, and `today` is the policy in force, as it stands."""

    setup: Setup
    stated_target: float
    goal: Goal
    today: Option
    options: dict[str, Option]

    @cached_property
    def advised(self) -> Option:
        return choose(self.options)

    @property
    def out_of_reach(self) -> bool:
        return self.setup.target != self.stated_target

    @property
    def change_nothing(self) -> bool:
        advised = self.advised
        same_payments = np.isclose(advised.card["expected_payments"], self.today.card["expected_payments"], 0, 1e-9)
        return advised.key == "current" and advised.payment == self.today.payment and bool(same_payments)

    @property
    def riskier(self) -> bool:
        return self.advised.card["cvar"] > self.today.card["cvar"] + 1e-4

    @property
    def best_changing(self) -> tuple[Option, Lead] | None:
        """Of the rules that change the mix over time, the least risky, and its lead over the best fixed mix."""
        rules = [
            one for key, one in self.options.items() if key != "current" and one.rule.changes and not one.objections
        ]
        if not rules:
            return None
        best = (
            self.advised
            if self.advised.key in [one.key for one in rules]
            else min(rules, key=lambda one: one.card["cvar"])
        )
        return best, lead(best.card, self.options["static"].card, "cvar")


@memo
def decide(basis: Basis) -> Decision:
    stated, goal = optimisers.prepare(basis), Goal.of(basis)
    today = ahead(partial(Option.of, "current", basis.rule, basis.study.policy.payment, goal, goal.conditions))
    setup = optimisers.within_reach(stated, basis.rule)
    options = weigh(basis, setup, goal, ((key, STRATEGIES[key].rule(basis, setup)) for key in SIMPLEST_FIRST))
    return Decision(setup, stated.target, goal, today(), options)


def weigh(basis: Basis, setup: Setup, goal: Goal, rules: Iterable[tuple[str, Rule]]) -> dict[str, Option]:
    """Each with the payment that it needs, and whatever rules it out. One is weighed while the next is sought."""

    def option(key: str, rule: Rule) -> Option:
        return Option.of(key, rule, least_payment(goal, rule), goal)

    found = {one.key: one for one in in_order([ahead(partial(option, key, rule)) for key, rule in rules])}
    cards = {key: option.card for key, option in found.items()}
    objections = {key: _objections(basis, setup, one.rule) for key, one in found.items()}
    if any(goal.met_by(card) and not objections[key] for key, card in cards.items()):
        for key in (key for key, card in cards.items() if not goal.met_by(card)):
            objections[key].append("cannot reach the goal")
    return {key: replace(option, objections=tuple(objections[key])) for key, option in found.items()}


def _objections(basis: Basis, setup: Setup, rule: Rule) -> list[str]:
    found = [f"breaks a limit ({label})" for label in broken_limits(basis, rule)]
    if (setup.target - setup.gain(rule)) * setup.world.years > 2 * TOLERANCE:
        found.append("misses the surplus target")
    if not optimisers.never_adds_risk(rule, setup):
        found.append("adds risk as funding rises")
    return found


def choose(options: Mapping[str, Option]) -> Option:
    """The options run from simple to complex."""
    chosen, *others = [one for one in options.values() if not one.objections] or [options["static"]]
    for option in others:
        if option.beats(chosen):
            chosen = option
    return chosen
