"""Static and dynamic strategies for the study's fund, judged on fresh paths."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pension_core.analyses.checks_on_study import terms_notes
from pension_core.analyses.papers import optimisers
from pension_core.analyses.papers.optimisers import SearchSetup, prepare
from pension_core.analyses.policy import funding_policy
from pension_core.context import StudyContext
from pension_core.context.scenario_model import scenarios
from pension_core.errors import InfeasibleError
from pension_core.strategies import engine
from pension_core.strategies.contributions import FundingPolicy
from pension_core.strategies.investment import Rule
from pension_core.support.arrays import Floats
from pension_core.support.memo import memo
from pension_core.support.risk import cvar_influence, standard_error, value_at_risk

_SURPLUS_BAND = 0.05


@dataclass(frozen=True)
class MixResult:
    """One strategy's mixes and results on fresh paths. Money is a share of the opening liabilities.

    `surplus_chances` is the chance that the final surplus falls in the band around each of the `surplus_levels`.
    The hedge ratios are those that swaps make up, and zero without any.
    """

    first_year: Floats
    later: Floats
    first_hedge_ratio: float
    later_hedge_ratio: float
    cvar: float
    cvar_error: float
    value_at_risk: float
    expected_funding_ratio: float
    yearly_gain: float
    underfunding: float
    exhausted: float
    surplus_levels: Floats
    surplus_chances: Floats


@dataclass(frozen=True)
class AllocationResult:
    """The results of the policy in force, Static and Dynamic. `saving` is the static CVaR less the dynamic one."""

    current: MixResult
    static: MixResult
    dynamic: MixResult
    saving: float
    saving_error: float
    surplus_band: float
    notes: tuple[str, ...]

    @property
    def outcomes(self) -> dict[str, MixResult]:
        return {"current": self.current, "static": self.static, "dynamic": self.dynamic}

    @property
    def dynamic_is_better(self) -> bool:
        """Whether Dynamic saves more than two standard errors, and more than a ten-thousandth of the liabilities."""
        return self.saving > max(2 * self.saving_error, 1e-4)


def analyse(context: StudyContext) -> AllocationResult:
    """Return the best static and dynamic strategies, and their results beside the policy in force's."""
    result = _analyse(prepare(context), funding_policy(context), context.rule)
    return replace(result, notes=(*result.notes, *terms_notes(context)))


def sweep(context: StudyContext, key: str, value: object) -> AllocationResult | None:
    """Return the allocation with one key changed, by the direct solver, or None if the target is then out of reach."""
    try:
        return analyse(context.changed({key: value, "allocation.solver": "direct"}))
    except InfeasibleError:
        return None


def summary(context: StudyContext) -> dict[str, Any]:
    """Return the allocation as plain data for `--json`, with amounts as shares of today's liabilities."""
    result = analyse(context)
    strategies = {}
    for name, outcome in result.outcomes.items():
        measures = {key: value for key, value in vars(outcome).items() if isinstance(value, float)}
        mixes = {"first_year": context.by_asset(outcome.first_year), "later": context.by_asset(outcome.later)}
        strategies[name] = mixes | measures
    return {
        **strategies,
        "saving": result.saving,
        "saving_error": result.saving_error,
        "best_target": optimisers.best_target(prepare(context)),
        "horizon": context.horizon,
        "confidence": context.study.objective.confidence,
        "notes": list(result.notes),
    }


@memo
def _analyse(setup: SearchSetup, policy: FundingPolicy | None, today: Rule) -> AllocationResult:
    rules = today, optimisers.static(setup), optimisers.dynamic(setup)
    runs = [engine.outcome(scenarios(setup.scenario_model, True), setup.opening, rule, policy) for rule in rules]
    risks = [cvar_influence(run.losses, setup.confidence) for run in runs]
    band = _SURPLUS_BAND * 2.0 ** max(np.round(np.log2(runs[0].final_surplus.std() / 0.25 + 1e-9)), 0)
    current, static, dynamic = (
        _outcome(setup, run, risk, band, rule, policy) for run, risk, rule in zip(runs, risks, rules, strict=True)
    )
    error = standard_error(risks[1] - risks[2])
    return AllocationResult(
        current,
        static,
        dynamic,
        static.cvar - dynamic.cvar,
        error,
        band,
        setup.scenario_model.notes,
    )


def _outcome(
    setup: SearchSetup, run: engine.Outcome, risk: Floats, band: float, rule: Rule, policy: FundingPolicy | None
) -> MixResult:
    """Return one strategy's results from its run.

    `risk` is each path's influence on the CVaR, and `band` the width of a step in the surplus's histogram.
    """
    ratio = run.opening.assets + engine.first_call(run.opening, run.scenarios.liabilities, policy)
    first_year, later = (rule.at(year, np.array([ratio]))[:, 0] for year in (0, 1))
    surplus = run.final_surplus
    bands, ends = np.sort(np.round(surplus / band)), surplus.size // 2000
    lowest, highest = bands[[ends, -1 - ends]]
    edges = np.linspace(lowest - 1.5, highest + 1.5, min(int(highest - lowest) + 3, 400) + 1)
    counts = np.diff(np.searchsorted(bands, edges))
    return MixResult(
        first_year=first_year[:-1],
        later=later[:-1],
        first_hedge_ratio=float(first_year[-1]),
        later_hedge_ratio=float(later[-1]),
        cvar=float(risk.mean()),
        cvar_error=standard_error(risk),
        value_at_risk=value_at_risk(run.losses, setup.confidence),
        expected_funding_ratio=run.expected_funding_ratio,
        yearly_gain=(run.net_ratio - setup.opening.assets) / setup.scenario_model.years,
        underfunding=float(run.means.short[-1]),
        exhausted=run.exhausted,
        surplus_levels=band * (edges[1:] + edges[:-1]) / 2,
        surplus_chances=counts / surplus.size / (edges[1] - edges[0]),
    )
