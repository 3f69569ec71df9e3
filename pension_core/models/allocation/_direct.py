"""Sequential quadratic programming on the few weights, rather than a linear programme on the many paths."""

import math
from typing import Any

import numpy as np

from pension_core.errors import SolverError
from pension_core.models.allocation._measures import Measures
from pension_core.models.allocation.descent import SCALE, Smooth, minimise
from pension_core.models.allocation.problem import Problem, Solution
from pension_core.models.allocation.wealth import judge, tidied
from pension_core.support.arrays import Floats

TARGET_TOLERANCE = 1e-7
_PRECISION = 1e-7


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
    measures, required = Measures(problem, len(start)), problem.required_assets
    target = Smooth(measures.mean, measures.mean_slope).at_least(
        required, SCALE / max(abs(required), problem.opening_assets)
    )
    found = judge(problem, _minimise(measures, Smooth(measures.risk, measures.risk_slope), start, [target]))
    if found.yearly_gain < problem.target - TARGET_TOLERANCE:
        raise SolverError("The direct solver stopped short of the surplus target.")
    return found


def _minimise(measures: Measures, objective: Smooth, start: Floats, constraints: list[dict[str, Any]]) -> Floats:
    rows, limits = measures.rows, measures.problem.limits
    if limits.leave_one_mix:
        return np.tile(limits.middle, (rows, 1))
    space = limits.space(measures.with_changes).repeated(rows)
    return tidied(limits, measures.mixes(minimise(objective, measures.point(start), space, constraints, _PRECISION)))
