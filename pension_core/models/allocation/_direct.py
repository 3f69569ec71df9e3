"""Sequential quadratic programming on the few weights, rather than a linear programme on the many paths."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.linalg import block_diag
from scipy.optimize import Bounds, minimize

from pension_core.errors import SolverError
from pension_core.models.allocation._measures import Measures
from pension_core.models.allocation.problem import Problem, Solution
from pension_core.models.allocation.wealth import judge, tidied
from pension_core.support.arrays import Floats

TARGET_TOLERANCE = 1e-7
_SCALE = 2.0  # the range of the slopes at a start, which suits the unit curvature that the method assumes there
_PRECISION = 1e-7
_SLACK = 1e-9  # limits that leave no room at all would look inconsistent after rounding
_MOST_RESTARTS, _MOST_FAILURES = 8, 3
_WORTH_A_RESTART = 20  # times the precision


@dataclass(frozen=True)
class Smooth:
    value: Callable[[Floats], float]
    slope: Callable[[Floats], Floats]


def highest_gain(problem: Problem, rows: int) -> Solution:
    """The `rows` mixes with the highest expected funding ratio, whatever their risk."""
    measures, assets = Measures(problem, rows), problem.opening_assets
    # Like a logarithm, arcsinh tames decades of compounding; unlike one, it takes negative values.
    shortfall = Smooth(
        lambda point: -math.asinh(measures.mean(point) / assets),
        lambda point: -measures.mean_slope(point) / math.hypot(assets, measures.mean(point)),
    )
    start = np.tile(problem.limits.boldest(problem.returns.mean(axis=(0, 2))), (rows, 1))
    return judge(problem, _minimise(measures, shortfall, start, []))


def least_risk(problem: Problem, start: Floats) -> Solution:
    """Solve from `start`, which has one row for a static strategy and two for a dynamic one."""
    return judge(problem, safest_mixes(Measures(problem, len(start)), start))


def safest_mixes(measures: Measures, start: Floats, precision: float = _PRECISION, confirm: bool = True) -> Floats:
    problem, required = measures.problem, measures.problem.required_assets
    scale = _SCALE / max(abs(required), problem.opening_assets)
    target = {
        "type": "ineq",
        "fun": lambda point: scale * (measures.mean(point) - required),
        "jac": lambda point: scale * measures.mean_slope(point),
    }
    mixes = _minimise(measures, Smooth(measures.risk, measures.risk_slope), start, [target], precision, confirm)
    if problem.yearly_gain(measures.mean(measures.point(mixes))) < problem.target - max(TARGET_TOLERANCE, precision):
        raise SolverError("The direct solver stopped short of the surplus target.")
    return mixes


def _minimise(
    measures: Measures,
    objective: Smooth,
    start: Floats,
    constraints: list[dict[str, Any]],
    precision: float = _PRECISION,
    confirm: bool = True,
) -> Floats:
    """The tail mean has small kinks, at which the method can stall. So it is restarted until that gains nothing.

    Without `confirm`, it is restarted only after a failure.
    """
    rows, limits = measures.rows, measures.problem.limits
    if min(1 - limits.lower.sum(), limits.upper.sum() - 1) < 1e-9 or (limits.upper > limits.lower).sum() < 2:
        return np.tile(limits.middle, (rows, 1))  # the limits leave only one mix

    extra = np.zeros(measures.assets * measures.with_changes)
    totals = np.kron(np.eye(rows), np.concatenate([np.ones(measures.assets), extra]))
    constraints = [{"type": "eq", "fun": lambda point: totals @ point - 1, "jac": lambda _: totals}, *constraints]
    sums, most = limits.inequalities(measures.with_changes)
    if most.size:
        sums, most = block_diag(*[sums] * rows), np.tile(most, rows) + _SLACK
        constraints.append({"type": "ineq", "fun": lambda point: most - sums @ point, "jac": lambda _: -sums})
    bounds = Bounds(np.tile([*limits.lower, *extra], rows), np.tile([*limits.upper, *extra + 1], rows))

    def scaled(point: Floats, scale: float) -> float:
        return scale * objective.value(point)

    def slope(point: Floats, scale: float) -> Floats:
        return scale * objective.slope(point)

    point, best, lowest, failures = measures.point(start), None, np.inf, 0
    for _ in range(_MOST_RESTARTS):
        scale = _SCALE / max(np.ptp(objective.slope(point)), 1e-3)
        options = {"ftol": precision, "maxiter": 300}
        result = minimize(
            scaled, point, (scale,), "SLSQP", slope, bounds=bounds, constraints=constraints, options=options
        )
        point, value = result.x, result.fun / scale
        gained, failures = lowest - value, failures + (not result.success)
        if result.success and gained > 0:
            best, lowest = point, value
        if failures == _MOST_FAILURES or (best is not None and (not confirm or gained < _WORTH_A_RESTART * precision)):
            break
    if best is None:
        raise SolverError(
            f"The direct solver stopped short of an optimum ({result.message}). "
            "Try another simulation.seed, or a shorter objective.horizon."
        )
    return tidied(limits, measures.mixes(best))
