"""Sequential quadratic programming on a few weights, for an objective with small kinks."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.linalg import block_diag
from scipy.optimize import Bounds, minimize

from pension_core.errors import SolverError
from pension_core.support.arrays import Floats

SCALE = 2.0  # the range of the slopes at a start, which suits the unit curvature that the method assumes there
_SLACK = 1e-9  # limits that leave no room at all would look inconsistent after rounding
_MOST_RESTARTS, _MOST_FAILURES, _SHORT_RUN = 8, 3, 50
_WORTH_A_RESTART = 20  # times the precision
_STALLED = 2e-4  # the most that any weight has moved in two steps


class _StalledError(Exception):
    """At a kink, where each further step takes a long line search and gains nothing."""


@dataclass(frozen=True)
class Smooth:
    value: Callable[[Floats], float]
    slope: Callable[[Floats], Floats]

    def at_least(self, least: float, scale: float) -> dict[str, Any]:
        return {
            "type": "ineq",
            "fun": lambda point: scale * (self.value(point) - least),
            "jac": lambda point: scale * self.slope(point),
        }

    def __neg__(self) -> "Smooth":
        return Smooth(lambda point: -self.value(point), lambda point: -self.slope(point))


@dataclass(frozen=True)
class Space:
    """The points x between `lower` and `upper`, with totals x = 1 and sums x <= most."""

    lower: Floats
    upper: Floats
    totals: Floats
    sums: Floats
    most: Floats

    def holds(self, point: Floats) -> bool:
        return bool(np.abs(self.totals @ point - 1).max() < 1e-7 and (self.sums @ point < self.most + 1e-7).all())

    def within(self, sums: Floats, most: Floats) -> "Space":
        return Space(self.lower, self.upper, self.totals, np.vstack([self.sums, sums]), np.append(self.most, most))

    def repeated(self, rows: int) -> "Space":
        lower, upper, most = (np.tile(values, rows) for values in (self.lower, self.upper, self.most))
        return Space(lower, upper, block_diag(*[self.totals] * rows), block_diag(*[self.sums] * rows), most)


def minimise(
    objective: Smooth, point: Floats, space: Space, others: list[dict[str, Any]], precision: float, confirm: bool = True
) -> Floats:
    """The tail mean has small kinks, at which the method can stall. So it is restarted until that gains nothing.

    Without `confirm`, it is restarted only after a failure.
    """
    best, lowest, failures = None, np.inf, 0
    for _ in range(_MOST_RESTARTS):
        result = _run(objective, point, space, others, {"ftol": precision, "maxiter": 300})
        point, gained, failures = result.x, lowest - result.fun, failures + (not result.success)
        if result.success and gained > 0:
            best, lowest = point, result.fun
        if failures == _MOST_FAILURES or (best is not None and (not confirm or gained < _WORTH_A_RESTART * precision)):
            break
    if best is None:
        raise SolverError(
            f"The direct solver stopped short of an optimum ({result.message}). "
            "Try another simulation.seed, or a shorter objective.horizon."
        )
    return np.asarray(best)


def improve(objective: Smooth, point: Floats, space: Space, others: list[dict[str, Any]], precision: float) -> Floats:
    """One short run, for a caller that checks the result. It gives the start back rather than leave the space."""
    visited = [point]

    def stop_if_stalled(reached: Floats) -> None:
        visited.append(reached.copy())
        if len(visited) > 3 and np.abs(reached - visited[-3]).max() < _STALLED:
            raise _StalledError

    try:
        found = _run(objective, point, space, others, {"ftol": precision, "maxiter": _SHORT_RUN}, stop_if_stalled).x
    except _StalledError:
        found = visited[-1]
    return np.asarray(found if space.holds(found) else point)


def _run(
    objective: Smooth,
    point: Floats,
    space: Space,
    others: list[dict[str, Any]],
    options: dict[str, Any],
    callback: Callable[[Floats], None] | None = None,
) -> Any:
    totals, sums, most = space.totals, space.sums, space.most + _SLACK
    constraints = [{"type": "eq", "fun": lambda point: totals @ point - 1, "jac": lambda _: totals}, *others]
    if most.size:
        constraints.append({"type": "ineq", "fun": lambda point: most - sums @ point, "jac": lambda _: -sums})
    scale = SCALE / max(np.ptp(objective.slope(point)), 1e-3)
    result = minimize(
        lambda point: scale * objective.value(point),
        point,
        method="SLSQP",
        jac=lambda point: scale * objective.slope(point),
        bounds=Bounds(space.lower, space.upper),
        constraints=constraints,
        options=options,
        callback=callback,
    )
    result.fun /= scale
    return result
