"""Static and dynamic strategies for the study's fund, judged on fresh paths."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pension_core.analyses.policy import funding_policy
from pension_core.basis import Basis
from pension_core.basis.world import World, futures
from pension_core.errors import InfeasibleError, InputError
from pension_core.models.allocation.limits import Limits
from pension_core.models.allocation.problem import Problem
from pension_core.models.allocation.responsive import Responsive, optimise_responsive
from pension_core.models.allocation.solve import Optima, Solver, optimise
from pension_core.strategies.contributions import Policy
from pension_core.strategies.engine import Opening, Projection, project
from pension_core.strategies.investment import Fixed
from pension_core.support.arrays import Floats
from pension_core.support.memo import memo
from pension_core.support.risk import cvar_influence, standard_error, value_at_risk

_SURPLUS_BAND = 0.05
_NOTHING_OWED = 1e-3


@dataclass(frozen=True)
class Setup:
    """All that the optimisation depends on."""

    world: World
    funding_ratio: float
    confidence: float
    target: float
    limits: Limits
    costs: Floats
    solver: Solver

    @property
    def opening(self) -> Opening:
        return Opening(self.funding_ratio, self.limits.today, self.costs)


@dataclass(frozen=True)
class Outcome:
    """One strategy on fresh paths. Money is a share of the opening liabilities.

    `surplus_chances` is the chance that the final surplus falls in the band around each of the `surplus_levels`.
    """

    first_year: Floats
    later: Floats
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
class Result:
    """`saving` is the static CVaR less the dynamic one."""

    current: Outcome
    static: Outcome
    dynamic: Outcome
    saving: float
    saving_error: float
    best_target: float
    surplus_band: float
    notes: tuple[str, ...]

    @property
    def outcomes(self) -> dict[str, Outcome]:
        return {"current": self.current, "static": self.static, "dynamic": self.dynamic}

    @property
    def dynamic_is_better(self) -> bool:
        """By more than two standard errors, and by at least a ten-thousandth of the liabilities."""
        return self.saving > max(2 * self.saving_error, 1e-4)


def prepare(basis: Basis) -> Setup:
    horizon = basis.horizon
    owed = basis.course(horizon).values > _NOTHING_OWED
    if not owed[-1]:
        raise InputError(
            f"objective.horizon = {horizon} reaches past the last benefit payments, when there is no funding ratio. "
            + (f"Choose {owed.argmin() - 1} or less." if owed[1] else "This model needs payments beyond one year.")
        )
    return Setup(
        world=basis.world,
        funding_ratio=basis.study.fund.funding_ratio,
        confidence=basis.study.objective.confidence,
        target=basis.study.objective.surplus_target,
        limits=basis.limits,
        costs=basis.each("trading_cost"),
        solver=basis.study.allocation.solver,
    )


def problem(setup: Setup) -> Problem:
    fitted = futures(setup.world, False)
    return Problem(
        returns=fitted.returns,
        flows=fitted.net_flows,
        opening_assets=setup.funding_ratio,
        liabilities=fitted.liabilities.values,
        sponsor_gain=fitted.sponsor_gain,
        confidence=setup.confidence,
        target=setup.target,
        limits=setup.limits,
        costs=setup.costs,
        lead=fitted.lead,
    )


@memo
def optima(setup: Setup) -> Optima:
    return optimise(problem(setup), setup.solver)


@memo
def responsive(setup: Setup) -> Responsive:
    return optimise_responsive(problem(setup), optima(setup).dynamic)


def analyse(basis: Basis) -> Result:
    return _analyse(prepare(basis), funding_policy(basis))


def sweep(basis: Basis, key: str, value: object) -> Result | None:
    """The result with one key changed, by the direct solver. None where the target is then out of reach."""
    try:
        return analyse(basis.changed({key: value, "allocation.solver": "direct"}))
    except InfeasibleError:
        return None


def summary(basis: Basis) -> dict[str, Any]:
    result = analyse(basis)
    strategies = {}
    for name, outcome in result.outcomes.items():
        measures = {key: value for key, value in vars(outcome).items() if isinstance(value, float)}
        mixes = {"first_year": basis.by_asset(outcome.first_year), "later": basis.by_asset(outcome.later)}
        strategies[name] = mixes | measures
    return {
        **strategies,
        "saving": result.saving,
        "saving_error": result.saving_error,
        "best_target": result.best_target,
        "horizon": basis.horizon,
        "confidence": basis.study.objective.confidence,
        "notes": list(result.notes),
    }


@memo
def _analyse(setup: Setup, policy: Policy | None) -> Result:
    best, fresh, today = optima(setup), futures(setup.world, True), setup.limits.today
    mixes = [(today, today), (best.static.first_year, best.static.later), (best.dynamic.first_year, best.dynamic.later)]
    runs = [project(fresh, setup.opening, Fixed(*pair), policy, trades=False) for pair in mixes]
    risks = [cvar_influence(run.losses, setup.confidence) for run in runs]
    band = _SURPLUS_BAND * 2.0 ** max(np.round(np.log2(runs[0].final_surplus.std() / 0.25 + 1e-9)), 0)
    current, static, dynamic = (
        _outcome(setup, run, risk, band, *pair) for run, risk, pair in zip(runs, risks, mixes, strict=True)
    )
    error = standard_error(risks[1] - risks[2])
    return Result(
        current, static, dynamic, static.cvar - dynamic.cvar, error, best.best_target, band, setup.world.notes
    )


def _outcome(setup: Setup, run: Projection, risk: Floats, band: float, first_year: Floats, later: Floats) -> Outcome:
    surplus = run.final_surplus
    bands, ends = np.sort(np.round(surplus / band)), surplus.size // 2000
    lowest, highest = bands[[ends, -1 - ends]]
    edges = np.linspace(lowest - 1.5, highest + 1.5, min(int(highest - lowest) + 3, 400) + 1)
    counts = np.diff(np.searchsorted(bands, edges))
    return Outcome(
        first_year=first_year,
        later=later,
        cvar=float(risk.mean()),
        cvar_error=standard_error(risk),
        value_at_risk=value_at_risk(run.losses, setup.confidence),
        expected_funding_ratio=run.expected_funding_ratio,
        yearly_gain=(run.expected_funding_ratio - setup.funding_ratio) / setup.world.years,
        underfunding=float(run.short[-1].mean()),
        exhausted=run.exhausted,
        surplus_levels=band * (edges[1:] + edges[:-1]) / 2,
        surplus_chances=counts / surplus.size / (edges[1] - edges[0]),
    )
