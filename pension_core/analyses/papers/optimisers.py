"""The optimised rules, all on the same terms. Each is cached on those terms alone."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from pension_core.analyses.checks_on_study import check_horizon
from pension_core.context import StudyContext
from pension_core.context.scenario_model import ScenarioModel, scenarios
from pension_core.errors import InfeasibleError, SolverError
from pension_core.models.allocation.limits import Limits
from pension_core.models.allocation.problem import Problem
from pension_core.models.allocation.programme import repeat_programme
from pension_core.strategies import glide, mean_variance, search
from pension_core.strategies.engine import Opening
from pension_core.strategies.investment import Rule, fixed, holding
from pension_core.strategies.search_problem import SearchProblem
from pension_core.strategies.shapes import DYNAMIC, STATIC, Shape
from pension_core.support.arrays import Floats
from pension_core.support.memo import Keyed, digest, memo

_A_GAIN = 1e-6
NO_TARGET, LOWEST_TARGET = -1.0, -0.25


@dataclass(frozen=True)
class SearchSetup(Keyed):
    """All that the optimisation of a rule depends on. `target` is the yearly gain in the funding ratio to be met."""

    scenario_model: ScenarioModel
    opening: Opening
    confidence: float
    target: float
    limits: Limits
    traits: glide.HoldingTraits
    solver: str

    @property
    def as_in_the_paper(self) -> bool:
        """Whether there are no swaps and no ceiling.

        Nothing need then be smoothed, so fixed mixes are searched thoroughly.
        """
        return self.opening.swaps is None and self.opening.ceiling is None

    @property
    def required(self) -> float:
        """The expected funding ratio that meets the target."""
        return self.opening.assets + self.target * self.scenario_model.years

    def gain(self, rule: Rule) -> float:
        """Return a rule's expected yearly gain in the funding ratio, on the scenarios that rules are fitted to."""
        return (search_problem(self).score(rule).expected - self.opening.assets) / self.scenario_model.years


def prepare(context: StudyContext) -> SearchSetup:
    """Return the study's terms for the optimisers. A plan above its ceiling has no surplus target."""
    check_horizon(context)
    return SearchSetup(
        scenario_model=context.scenario_model,
        opening=context.opening.without_releases,
        confidence=context.study.objective.confidence,
        target=NO_TARGET if context.above_ceiling else context.study.objective.surplus_target,
        limits=context.limits,
        traits=glide.HoldingTraits(context.growth_assets, context.cover),
        solver=context.study.allocation.solver,
    )


def search_problem(setup: SearchSetup) -> SearchProblem:
    """Return the problem for the direct search, on the scenarios that rules are fitted to."""
    name = digest(setup.scenario_model, setup.opening, setup.confidence)
    return SearchProblem(
        name, scenarios(setup.scenario_model, False), setup.opening, setup.limits, setup.confidence, setup.required
    )


def problem(setup: SearchSetup) -> Problem:
    """Return the problem for the paper's linear programme, on the scenarios that rules are fitted to."""
    fitted = scenarios(setup.scenario_model, False)
    return Problem(
        returns=fitted.returns,
        flows=fitted.net_flows,
        opening_assets=setup.opening.assets,
        liabilities=fitted.liabilities.values,
        sponsor_gain=fitted.sponsor_gain,
        confidence=setup.confidence,
        target=setup.target,
        limits=setup.limits,
        costs=setup.opening.costs,
        lead=fitted.lead,
    )


@memo
def static(setup: SearchSetup) -> Rule:
    """Return the fixed mix with the least CVaR that meets the target, or raise `InfeasibleError` if none meets it."""
    if setup.as_in_the_paper:
        return _least_risk(setup, STATIC, fixed(setup.limits.middle), _mix_meeting_target(setup))
    terms = search_problem(setup)
    try:
        start = hedged(setup)
    except SolverError:
        start = _best_mean_return(terms)
    if not terms.meets(terms.score(start)):
        boldest = _mix_meeting_target(setup)
        # At the boldest mix itself the mean has no slope to trade against the risk.
        start = terms.best(boldest, mean_variance.omori_rule(terms, np.array([start.rows[0], boldest.rows[0]])))
    return _least_risk(setup, STATIC, start)


@memo
def dynamic(setup: SearchSetup) -> Rule:
    """Return the rule with the least CVaR that meets the target with one mix this year and another after it."""
    if setup.scenario_model.years == 1:
        return static(setup)
    return _least_risk(setup, DYNAMIC, static(setup), fixed(setup.limits.middle))


def _least_risk(setup: SearchSetup, shape: Shape, *starts: Rule) -> Rule:
    """Return the rule of this shape with the least CVaR that meets the target, searching from the `starts`.

    Only a thorough search can fail. It then tries the next start, then the programme, and then the quick search.

    The static optimum lies on a kink of the tail mean, so a dynamic search that cannot leave it tries the next too.
    """
    terms = search_problem(setup)
    candidates = []
    if setup.as_in_the_paper:  # a target may lie beyond the boldest mix by a tolerance
        terms = replace(
            terms, thorough=True, required=min(terms.required, terms.score(_mix_meeting_target(setup)).expected)
        )
    unchanged = [shape.rule(starts[0].rows[[0, 0]])] if shape is DYNAMIC else []  # it may hold the static mix too
    for start in () if terms.thorough and setup.solver == "programme" else starts:
        with suppress(SolverError):
            rule = search.least_risk(terms, shape, start.rows[[0] * (1 + shape.separate)])
            if shape is STATIC or not terms.thorough or terms.score(rule).cvar < terms.score(starts[0]).cvar - _A_GAIN:
                return rule
            candidates.append(rule)
    if not candidates:
        reaching = unchanged[0] if unchanged else _mix_meeting_target(setup)
        try:
            candidates.append(fixed(*repeat_programme(problem(setup), reaching.rows[:, :-1])))
        except SolverError:
            candidates.append(search.least_risk(replace(terms, thorough=False), shape, reaching.rows))
            if terms.score(candidates[0]).cvar > terms.score(reaching).cvar - _A_GAIN:
                raise  # it gave its start back, which meets the target but is not known to have the least risk
    return terms.best(*unchanged, *candidates)


@memo
def _mix_meeting_target(setup: SearchSetup) -> Rule:
    """Return a bold fixed mix that meets the target, or raise `InfeasibleError`.

    The boldest is searched for only where the obvious one will not do.
    """
    terms = search_problem(setup)
    if setup.as_in_the_paper:
        obvious = _best_mean_return(terms)
        if terms.score(obvious).expected >= terms.required:
            return obvious
    boldest = _boldest(replace(setup, target=0.0))
    if terms.meets(terms.score(boldest)):
        return boldest
    best = math.floor(best_target(setup) * 1e4) / 1e4
    raise InfeasibleError(
        f"The surplus target of {setup.target:.2%} a year is out of reach. The best that a fixed mix can reach "
        f"within the limits is {best:.2%}. Lower objective.surplus_target to {best:g} or less, or widen the limits.",
        best_target=best,
    )


@memo
def responsive(setup: SearchSetup) -> Rule:
    """Return the dynamic rule refined so that its later mix follows the funding ratio."""
    return search.best_responsive_rule(search_problem(setup), dynamic(setup))


@memo
def best_glide_path(setup: SearchSetup) -> Rule:
    """Return the best glide path in round numbers, whose growth share never rises."""
    return glide.best_glide_path(search_problem(setup), setup.traits, static(setup))


@memo
def hedged(setup: SearchSetup) -> Rule:
    """Return the fixed mix that meets the target with the least yearly swing in the surplus, by Omori's criterion."""
    return mean_variance.omori_rule(search_problem(setup), efficient_rows(setup))


@memo
def tracker(setup: SearchSetup, aims: Floats) -> Rule:
    """Return Ieda's tracking rule within the study's limits, with its margin over the liabilities set to meet the
    target.

    The funding ratio aimed at in each year is linear in that margin, and `aims` has the slope and the constant.
    """
    return mean_variance.ieda_rule(search_problem(setup), efficient_rows(setup), aims, setup.traits.growth)


def efficient_rows(setup: SearchSetup) -> Floats:
    """Return the rows, each a mix and a hedge ratio, along the surplus frontier. They do not depend on the target."""
    return _efficient_rows(replace(setup, target=0.0))


@memo
def _efficient_rows(setup: SearchSetup) -> Floats:
    return mean_variance.efficient_rows(search_problem(setup), setup.scenario_model.pricing.plan.fixed_rate is None)


def best_target(setup: SearchSetup) -> float:
    """Return the highest yearly surplus target that a fixed mix can meet."""
    return setup.gain(_boldest(replace(setup, target=0.0)))


@memo
def _boldest(setup: SearchSetup) -> Rule:
    """Return the fixed mix with the highest expected funding ratio within the limits."""
    terms = search_problem(setup)
    if setup.as_in_the_paper:
        with suppress(SolverError):
            return search.highest_gain(replace(terms, thorough=True), _best_mean_return(terms).rows[0])
    try:
        start = max(efficient_rows(setup), key=lambda row: terms.sample.score(holding(row)).expected)
    except SolverError:
        start = _best_mean_return(terms).rows[0]
    return search.highest_gain(terms, start)


def _best_mean_return(terms: SearchProblem) -> Rule:
    """Return the fixed mix with the highest mean return within the limits."""
    return fixed(terms.limits.boldest_allowed(terms.scenarios.returns.mean(axis=(0, 2))))


def safest(setup: SearchSetup) -> Rule:
    """Return the fixed mix with the least CVaR, whatever it earns."""
    return static(replace(setup, target=min(NO_TARGET, best_target(setup) - 1)))


@memo
def within_reach(setup: SearchSetup, today: Rule) -> SearchSetup:
    """Return the setup with a target that a fixed mix can meet.

    A target out of reach gives way to the highest with no more risk than `today`, or else the safest mix's.
    """
    try:
        with suppress(SolverError):  # the target is within reach, or no solver would have been tried
            static(setup)
    except InfeasibleError:
        terms = search_problem(setup)
        rules, swaps = [today], setup.opening.swaps
        if swaps:  # the risk that a hedge would remove is no budget for stocks
            rules.append(fixed(today.today(setup.opening.assets)[:-1], hedge=swaps.highest_ratio))
        risk = min(terms.score(rule).cvar for rule in rules)
        fallback = _boldest(replace(setup, target=0.0))
        if terms.score(fallback).cvar > risk:
            fallback = _safe_start(setup, risk)
            if terms.score(fallback).cvar < risk:
                fallback = search.highest_gain(terms, fallback.rows[0], risk)
        return replace(setup, target=math.floor(1e4 * min(setup.gain(fallback), best_target(setup)) + 1e-6) / 1e4)
    return setup


def _safe_start(setup: SearchSetup, risk: float) -> Rule:
    """Return a fixed mix whose CVaR is under this `risk`, or else the safest that can be found."""
    if not setup.as_in_the_paper:  # the steadiest mix is known already, and usually safe enough
        with suppress(SolverError):
            if search_problem(setup).score(steadiest := holding(efficient_rows(setup)[0])).cvar < risk:
                return steadiest
    try:
        return safest(setup)
    except SolverError:
        return holding(efficient_rows(setup)[0])


def with_reachable_target(context: StudyContext) -> StudyContext:
    """Return the context, with the target that Decide falls back on if its own is out of reach."""
    stated = prepare(context)
    target = within_reach(stated, context.rule).target
    if target == stated.target:
        return context
    return context.changed({"objective.surplus_target": max(target, LOWEST_TARGET)})


def never_adds_risk(rule: Rule, setup: SearchSetup) -> bool:
    """Return whether a rule's growth share never rises with the funding ratio."""
    return all((np.diff(stage.rows[:, :-1] @ setup.traits.growth) < 1e-6).all() for stage in rule.stages)
