"""The one recommendation: today's policy, unless a rung of the ladder, or a glide path from it, is clearly better."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np

from pension_core.analyses.advice import choice
from pension_core.analyses.advice.choice import BUY_OUT_POINTS, TENTH, Needs
from pension_core.analyses.advice.glide import Descent, descents
from pension_core.analyses.advice.goal import Goal, least_payment, rough_trial, trial, yearly_gain
from pension_core.analyses.advice.survey import Survey
from pension_core.analyses.conditions import Conditions, scored
from pension_core.analyses.papers import optimisers
from pension_core.basis import Basis
from pension_core.errors import DashboardError
from pension_core.strategies.engine import first_call
from pension_core.strategies.investment import Rule, fixed
from pension_core.strategies.scorecard import Marks, Scorecard, lead
from pension_core.support.arrays import Floats
from pension_core.support.cores import ahead
from pension_core.support.memo import memo
from pension_core.support.risk import cvar

ADVICE = "advised"
MARGIN_OF_RISK, MARGIN_OF_LIABILITIES = 0.05, 0.005
_LEAST_SAVING, _WORTH_A_TRIAL, _BETTER_CHANCE, _CHANCE_POINTS = 0.001, 0.06, 0.01, 0.05
MUCH_SAFER = 0.8
Reason = Literal["buy-out", "needed", "none passes", "rate risk", "budget", "over budget", "target", "lower target"]


def margin(risk: float) -> float:
    """By how much a CVaR must fall to be worth a change."""
    return max(MARGIN_OF_RISK * abs(risk), MARGIN_OF_LIABILITIES)


@dataclass(frozen=True)
class Option:
    """A rule with its yearly extra `payment`, in money, under the `conditions` that have it.

    It makes its first trades at the funding `ratio` that the `first_payment` brings.
    """

    rule: Rule
    payment: float
    years: int
    conditions: Conditions
    card: Scorecard
    marks: Marks
    first_payment: float
    ratio: float

    @classmethod
    def of(cls, goal: Goal, rule: Rule, payment: float, years: int | None = None) -> "Option":
        years = years if years and payment else goal.years
        conditions = replace(goal, years=years).paying(payment)
        start, market = conditions.opening, goal.futures(False).liabilities.market_values
        first, card = first_call(start, conditions.pay, float(market[0, 0])), scored(conditions, rule)
        marks = card.marks._replace(payment=payment, missed=goal.missed_by(card.marks.chance))
        amount = float(f"{first * goal.liabilities:.12g}")
        return cls(rule, payment, years, conditions, card, marks, amount, start.assets + first)

    @classmethod
    def priced(cls, goal: Goal, rule: Rule) -> "Option":
        """With the payment that it needs for the goal."""
        return cls.of(goal, rule, least_payment(goal, rule))

    @property
    def row(self) -> Floats:
        return self.rule.today(self.ratio)

    @property
    def risk_valued_today(self) -> float:
        """With each future's loss discounted at its own interest rates."""
        run = self.conditions.outcome(self.rule)
        return cvar(run.fund_losses / (1 + run.futures.short_rates).prod(axis=0), self.conditions.confidence)

    def safer_than(self, other: "Option") -> bool:
        """By more than the sampling error, and by enough to be worth a change."""
        gain = lead(self.card, other.card, "fund_cvar")
        return gain.clear and gain.size > margin(other.marks.risk)

    def riskier_than(self, other: "Option") -> bool:
        return lead(other.card, self.card, "fund_cvar").clear

    def cheaper_than(self, other: "Option") -> bool:
        return bool(other.marks.cost - self.marks.cost >= max(TENTH * abs(other.marks.cost), _LEAST_SAVING))


@dataclass(frozen=True)
class Decision:
    """`current` is the policy in force as it stands, and `standard` its rule with the payment that it needs.

    The attitude to risk picks the `rung` at a `place`, for a `reason`. `chosen` is that rung, or a glide path from it,
    and is the advice unless the policy in force `stands`. `target` is the surplus target that was aimed at, and
    `descent` the way down the ladder that did best.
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
    before = None if decision.change_nothing else _before_its_trades(basis)
    if before and decide(before).stands:
        kept = decision.current if decide(before).change_nothing else _kept(basis, decision.current, decision.standard)
        return replace(decision, stands=True, advised=kept)
    return decision


def decide_for(basis: Basis, goal: Goal) -> Decision:
    """The goal's futures may be those of another world."""
    policy = basis.study.policy
    goal.futures(rough=True)  # before the second core asks for them too
    chooser = _Chooser(basis, goal)
    place, reason = chooser.pick()
    waiting = ahead(partial(Option.of, goal, basis.rule, policy.payment, policy.payment_years))
    rung = Option.priced(goal, basis.ladder.rule(place))
    descent, glide = chooser.glide_path(place, rung)
    chosen, current = glide or rung, waiting()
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
        Option.of(decision.goal, basis.held_rule, *basis.study.policy.paid_today)
        if basis.awaits_trades
        else decision.current
    )


def keeps_todays(basis: Basis) -> bool:
    """Whether the advice is today's policy, just as it is."""
    return decide(basis).change_nothing and not basis.awaits_trades


@memo
def unchanged(basis: Basis) -> Option:
    """Today's mix and hedge, with the payment that they would need for the goal."""
    return Option.priced(decide(basis).goal, basis.held_rule)


class _Chooser:
    def __init__(self, basis: Basis, goal: Goal) -> None:
        self.basis, self.goal, self.ladder, self.adopted = basis, goal, basis.ladder, bool(basis.study.policy.steps)
        self.risk, self.budget = basis.study.goal.risk, basis.study.goal.risk_budget or 0.0
        self.target = basis.study.objective.surplus_target
        waiting = ahead(partial(Option.priced, goal, basis.rule))
        most = basis.growth_share(basis.rule.today(basis.first_ratio)) if self.risk == "needed" else 1.0
        self.survey = Survey(goal, self.ladder, self.ladder.place(most))
        self.standard = waiting()

    @property
    def needs(self) -> Needs:
        return Needs(self.standard.marks, self.goal.chance is not None, leeway=0.0 if self.adopted else 1.0)

    def pick(self) -> tuple[int, Reason]:
        survey = self.survey
        if self.basis.above_ceiling:
            return choice.safest(survey), "buy-out"
        if self.risk == "needed":
            return self._as_needed()
        if self.risk == "budget":
            place = choice.within_budget(survey, self.budget)
            return place, "budget" if survey.marks.risk[place] <= self.budget else "over budget"
        if (found := choice.on_target(survey, self.target)) is not None:
            return found, "target"
        self.target = choice.reachable_target(survey, self._todays_risk())
        return choice.on_target(survey, self.target) or 0, "lower target"

    def _as_needed(self) -> tuple[int, Reason]:
        """Over a long horizon a hedged fund's bad futures are those with high rates, in which money is worth least.

        So an unhedged mix can look as safe in that year's money. If it is much riskier valued today, it must not stand.
        """
        place, standard = choice.as_needed(self.survey, self.needs), self.standard
        if place is None:
            return self.survey.top, "none passes"
        if self.adopted or not self.basis.on_market:
            return place, "needed"
        rung = Option.priced(self.goal, self.ladder.rule(place))
        if rung.safer_than(standard) or rung.cheaper_than(standard):
            return place, "needed"
        todays = standard.risk_valued_today
        if rung.risk_valued_today < min(MUCH_SAFER * todays, todays - MARGIN_OF_LIABILITIES):
            most = standard.marks.risk - margin(standard.marks.risk) - choice.ROUNDING
            if (safer := choice.boldest_within(self.survey, self.needs, most, place)) is not None:
                return safer, "rate risk"
        return place, "needed"

    def allows(self, option: Option) -> bool:
        """Whether it does what the attitude to risk asks, its cost apart."""
        if self.basis.above_ceiling:
            return True
        if self.risk == "needed":
            return bool(self.needs.keeps_prospects(option.marks))
        if self.risk == "budget":
            return bool(option.marks.risk <= self.budget)
        return bool(choice.meets(yearly_gain(self.goal, option.rule), self.target, self.basis.horizon))

    def glide_path(self, place: int, rung: Option) -> tuple[Descent | None, Option | None]:
        """The way down that does best, and its glide path if that earns its place."""
        ways = descents(self.basis, rung.ratio)
        if self.basis.above_ceiling or abs(rung.marks.cost) < 1e-9:
            return next(iter(ways), None), None
        level = rough_trial(self.goal, rung.rule, rung.payment)
        rules = {way: rule for way in ways if (rule := way.rule(self.ladder, place)).changes}
        rough = {way: rough_trial(self.goal, rule, rung.payment) for way, rule in rules.items()}
        in_order = sorted(
            rough, key=lambda way: (max(level.buy_out - rough[way].buy_out, BUY_OUT_POINTS), rough[way].cost)
        )
        for way in in_order:
            saves = level.cost - rough[way].cost >= _WORTH_A_TRIAL * abs(level.cost)
            if not saves or rough[way].buy_out < level.buy_out - 1.3 * BUY_OUT_POINTS:
                continue
            tried = trial(self.goal, rules[way], max(rung.payment + rough[way].payment - level.payment, 0))
            if rung.marks.cost - tried.cost < TENTH * abs(rung.marks.cost) - choice.ROUNDING:
                break  # the rest save less still
            glide = Option.priced(self.goal, rules[way])
            kept = (
                glide.marks.buy_out >= rung.marks.buy_out - BUY_OUT_POINTS and glide.marks.missed <= rung.marks.missed
            )
            if kept and glide.cheaper_than(rung) and not glide.riskier_than(rung) and self.allows(glide):
                return way, glide
        return next(iter(in_order or ways), None), None

    def stands_against(self, chosen: Option, reason: Reason) -> bool:
        """Whether the policy in force does."""
        standard = self.standard
        if optimisers.broken_limits(self.basis, standard.rule):
            return False
        if not self.allows(standard) and self.allows(chosen):
            return False
        if standard.marks.missed > chosen.marks.missed + _BETTER_CHANCE and self.allows(chosen):
            return False
        if self.adopted and reason == "none passes":
            return True
        likelier = chosen.marks.chance > standard.marks.chance + _BETTER_CHANCE
        if reason == "budget" and self.goal.chance is None and likelier:
            return False
        spends_risk = self.adopted and self.risk == "needed" and chosen.riskier_than(standard)
        return not (chosen.safer_than(standard) or (chosen.cheaper_than(standard) and not spends_risk))

    def _todays_risk(self) -> float:
        """Fully hedged, if that is less: the risk that a hedge would remove is no budget for stocks."""
        swaps, risk = self.basis.opening.swaps, self.standard.marks.risk
        if swaps is None:
            return float(risk)
        return float(min(risk, trial(self.goal, fixed(self.standard.row[:-1], hedge=swaps.highest_ratio)).risk))


def _kept(basis: Basis, current: Option, standard: Option) -> Option:
    """The rule in force, with the payment that the goal needs. An adopted one's stands while it comes near to that."""
    goal, chance = basis.study.goal.chance, current.marks.chance
    if not current.payment and not standard.payment:
        return current
    same_period = basis.study.goal.payment_years is None or current.years == standard.years
    if basis.study.policy.steps and goal and same_period and not basis.above_ceiling:
        nearest = np.clip(chance, min(goal, standard.marks.chance), standard.marks.chance)
        if abs(chance - nearest) <= _CHANCE_POINTS and (standard.payment or chance <= goal + _CHANCE_POINTS):
            return current
    return standard


def _before_its_trades(basis: Basis) -> Basis | None:
    """None unless the fund holds just what its adopted policy had it buy."""
    before = basis.study.policy.traded_from
    if before is None or basis.traded(basis.rule.today(basis.first_ratio)) > 1e-6:
        return None
    weights = {basis.key_of(asset, "weight"): before.get(asset.key, 0.0) for asset in basis.holdings}
    try:
        earlier = basis.changed(weights | {"policy.traded_from": None})
        return earlier if earlier.limits else None
    except DashboardError:  # its assets or limits have changed since
        return None
