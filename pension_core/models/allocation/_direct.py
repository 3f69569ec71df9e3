"""Sequential quadratic programming on the few weights, rather than a linear programme on the many paths."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np

from pension_core.errors import SolverError
from pension_core.models.allocation.descent import SCALE, Smooth, minimise
from pension_core.models.allocation.problem import Problem, Solution
from pension_core.models.allocation.wealth import judge, measures, tidied
from pension_core.support.arrays import Floats

TARGET_TOLERANCE = 1e-7
_PRECISION = 5e-7


def highest_gain(problem: Problem, rows: int) -> Solution:
    """The `rows` mixes with the highest expected funding ratio, whatever their risk."""
    return _single_or_else_double(partial(_highest_gain, problem, rows))


def least_risk(problem: Problem, start: Floats) -> Solution:
    """Solve from `start`, which has one row for a static strategy and two for a dynamic one."""
    return _single_or_else_double(partial(_least_risk, problem, start))


def _single_or_else_double(solve: Callable[[bool], Solution]) -> Solution:
    """Single precision is twice as fast. Now and then its rounding stops a line search."""
    with suppress(SolverError):
        return solve(False)
    return solve(True)


def _highest_gain(problem: Problem, rows: int, exact: bool) -> Solution:
    mean, assets = measures(problem, rows, exact).mean, problem.opening_assets
    # Like a logarithm, arcsinh tames decades of compounding; unlike one, it takes negative values.
    shortfall = Smooth(
        lambda point: -math.asinh(mean.value(point) / assets),
        lambda point: -mean.slope(point) / math.hypot(assets, mean.value(point)),
    )
    start = np.tile(problem.limits.boldest(problem.returns.mean(axis=(0, 2))), (rows, 1))
    return judge(problem, _minimise(problem, shortfall, start, []))


def _least_risk(problem: Problem, start: Floats, exact: bool) -> Solution:
    measured, required = measures(problem, len(start), exact), problem.required_assets
    target = measured.mean.over(required, SCALE / max(abs(required), problem.opening_assets))
    found = judge(problem, _minimise(problem, measured.risk, start, [target]))
    if found.yearly_gain < problem.target - TARGET_TOLERANCE:
        raise SolverError("The direct solver stopped short of the surplus target.")
    return found


def _minimise(problem: Problem, objective: Smooth, start: Floats, floors: list[Smooth]) -> Floats:
    (rows, size), limits = start.shape, problem.limits
    if limits.leave_one_mix:
        return np.tile(limits.middle, (rows, 1))
    point = np.hstack([start, np.abs(start - limits.today)]) if problem.with_changes else start
    found = minimise(objective, point.ravel(), limits.space(problem.with_changes).repeated(rows), floors, _PRECISION)
    return tidied(limits, found.reshape(rows, -1)[:, :size])
