"""The study's policies and its ladder on scenarios that are given, with the payments that the study found for them."""

from dataclasses import replace

from pension_core.analyses.advice.survey import Survey
from pension_core.analyses.conditions import Conditions
from pension_core.analyses.goal import yearly_gain_on
from pension_core.analyses.past_courses import opening_at
from pension_core.context.given_scenarios import GivenScenarios
from pension_core.strategies.engine import Outcome, outcome
from pension_core.strategies.investment import Rule
from pension_core.strategies.scorecard import KeyFigures, key_figures_of


def outcome_on(given: GivenScenarios, conditions: Conditions, rule: Rule) -> Outcome:
    """Return how a rule ends in each of the given scenarios, on the terms of the `conditions`."""
    return outcome(given.scenarios, opening_at(given, conditions.opening), rule, given.funding(conditions.pay))


def key_figures_on(given: GivenScenarios, conditions: Conditions, rule: Rule) -> KeyFigures:
    """Return a rule's key figures on the given scenarios, on the terms of the `conditions`."""
    scoring = conditions.scoring
    if scoring.agreed is not None:
        scoring = replace(scoring, agreed=given.policy.base[: len(given.scenarios.returns)])
    return key_figures_of(outcome_on(given, conditions, rule), scoring)


class SurveyOnGiven(Survey):
    """A survey of the ladder on the `given` scenarios, in which each rung has its payment from the study's `own`."""

    def __init__(self, own: Survey, given: GivenScenarios) -> None:
        self._own, self._given = own, given
        super().__init__(own.goal, own.ladder, own.top)
        self.try_roughly(self.places)

    def in_full(self, rule: Rule, guess: float | None = None) -> KeyFigures:
        return self._paying_as(self._own.in_full(rule, guess), rule)

    def with_rough_payment(self, place: int) -> KeyFigures:
        return self.rough[place]

    def with_rounded_payment(self, rule: Rule) -> KeyFigures:
        return self._paying_as(self._own.with_rounded_payment(rule), rule)

    def _roughly(self, place: int) -> KeyFigures:
        return self._paying_as(self._own.try_roughly([place])[place], self.ladder.rule(place))

    def _gain(self, place: int, rough: bool) -> float:
        opening = opening_at(self._given, self.goal.conditions.opening)
        return yearly_gain_on(self._given.scenarios, opening, self.ladder.rule(place))

    def _paying_as(self, own: KeyFigures, rule: Rule) -> KeyFigures:
        """Return a rule's key figures on the given scenarios, with the payment that it has in its `own`."""
        key_figures = key_figures_on(self._given, self.goal.paying(own.payment), rule)
        return key_figures._replace(payment=own.payment, missed=own.missed)
