"""The three steps of a decision: the rung, any glide path from it, and whether the policy in force stands."""

from typing import Literal

from pension_core.analyses.advice import choice
from pension_core.analyses.advice.choice import BUY_OUT_POINTS, TENTH, Needs
from pension_core.analyses.advice.glide import Descent, descents
from pension_core.analyses.advice.goal import Goal, rough_trial, trial, yearly_gain
from pension_core.analyses.advice.option import MARGIN_OF_LIABILITIES, MUCH_SAFER, Option, margin
from pension_core.analyses.advice.survey import Survey
from pension_core.analyses.papers import optimisers
from pension_core.basis import Basis
from pension_core.strategies.investment import fixed

_WORTH_A_TRIAL, _BETTER_CHANCE = 0.06, 0.01
Reason = Literal["buy-out", "needed", "none passes", "rate risk", "budget", "over budget", "target", "lower target"]


class Chooser:
    def __init__(self, basis: Basis, goal: Goal) -> None:
        self.basis, self.goal, self.ladder, self.adopted = basis, goal, basis.ladder, bool(basis.study.policy.steps)
        self.risk, self.budget = basis.study.goal.risk, basis.study.goal.risk_budget or 0.0
        self.target = basis.study.objective.surplus_target
        most = basis.growth_share(basis.rule.today(basis.first_ratio)) if self.risk == "needed" else 1.0
        self.survey = Survey(goal, self.ladder, self.ladder.place(most))
        self.standard = Option.priced(goal, basis.rule)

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
        best_first = sorted(
            rough, key=lambda way: (max(level.buy_out - rough[way].buy_out, BUY_OUT_POINTS), rough[way].cost)
        )
        for way in best_first:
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
        return next(iter(best_first or ways), None), None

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
