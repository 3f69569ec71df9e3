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
_MOST_RESTARTS, _MOST_FAILURES, _FEWEST_STEPS, _SHORT_RUN = 8, 3, 4, 50
_WORTH_A_RESTART = 20  # times the precision
_STALLED = 2e-4  # the most that a step would move any weight
_ON_LIMIT = 1e-5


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
        gaps = np.concatenate([np.abs(self.totals @ point - 1), self.sums @ point - self.most])
        return bool(max(gaps.max(), (self.lower - point).max(), (point - self.upper).max()) < 1e-7)

    def along_face(self, point: Floats, direction: Floats) -> Floats:
        """The part of a direction that keeps the point on every limit that it has reached."""
        free = (point > self.lower + _ON_LIMIT) & (point < self.upper - _ON_LIMIT)
        normals = np.vstack([self.totals, self.sums[self.sums @ point > self.most - _ON_LIMIT]]) * free
        return np.asarray(free * direction - normals.T @ np.linalg.lstsq(normals.T, direction * free, 1e-9)[0])

    def towards(self, point: Floats, move: Floats) -> Floats:
        """As far as the limits allow."""
        room = np.concatenate([self.upper - point, point - self.lower, self.most - self.sums @ point])
        used = np.concatenate([move, -move, self.sums @ move])
        closing = used > 1e-12
        return np.asarray(point + move * np.min(np.maximum(room[closing], 0) / used[closing], initial=1))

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
    visited, kept = [point], False

    def value(trial: Floats) -> float:
        if kept and len(visited) > _FEWEST_STEPS and 0 < np.abs(trial - visited[-1]).max() < _STALLED:
            raise _StalledError
        return objective.value(trial)

    def slope(reached: Floats) -> Floats:
        nonlocal kept
        visited.append(reached.copy())
        kept = all(other["fun"](reached) > -_STALLED for other in others)
        return objective.slope(reached)

    try:
        found = _run(Smooth(value, slope), point, space, others, {"ftol": precision, "maxiter": _SHORT_RUN}).x
    except _StalledError:
        found = visited[-1]
    return np.asarray(found if space.holds(found) else point)


def _run(
    objective: Smooth,
    point: Floats,
    space: Space,
    others: list[dict[str, Any]],
    options: dict[str, Any],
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
    )
    result.fun /= scale
    return result
