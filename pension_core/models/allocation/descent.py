"""Sequential quadratic programming on a few weights, for an objective with small kinks."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import Bounds, minimize

from pension_core.errors import SolverError
from pension_core.support.arrays import Floats

SCALE = 2.0  # the range of the slopes at a start, which suits the unit curvature that the method assumes there
_SLACK = 1e-9  # limits that leave no room at all would look inconsistent after rounding
_MOST_RESTARTS, _MOST_FAILURES, _FEWEST_STEPS, _SHORT_RUN, _LONG_RUN = 8, 3, 3, 50, 300
_FINE, _ROUGH = 5e-7, 1e-5  # precisions
_WORTH_A_RESTART = 20  # times the precision
_SMALL_STEP, _STILL = 2e-4, 1e-8
_ON_LIMIT = 1e-5


class _StalledError(Exception):
    """The solver has stalled at a kink, where each further step takes a long line search and gains nothing."""


@dataclass(frozen=True)
class _Reached:
    point: Floats
    value: float
    converged: bool
    message: str


@dataclass(frozen=True)
class SmoothFunction:
    """A function of a solver's point, with its gradient."""

    value: Callable[[Floats], float]
    slope: Callable[[Floats], Floats]

    def over(self, least: float, scale: float) -> "SmoothFunction":
        """Return the function less `least`, times `scale`: a floor, which a solver keeps at zero or above."""
        return SmoothFunction(
            lambda point: scale * (self.value(point) - least), lambda point: scale * self.slope(point)
        )

    def __neg__(self) -> "SmoothFunction":
        return SmoothFunction(lambda point: -self.value(point), lambda point: -self.slope(point))


@dataclass(frozen=True)
class FeasibleRegion:
    """The points x between `lower` and `upper`, with totals x = 1 and sums x <= most."""

    lower: Floats
    upper: Floats
    totals: Floats
    sums: Floats
    most: Floats

    def holds(self, point: Floats) -> bool:
        """Return whether a point lies in the region, to within rounding."""
        gaps = np.concatenate([np.abs(self.totals @ point - 1), self.sums @ point - self.most])
        return bool(max(gaps.max(), (self.lower - point).max(), (point - self.upper).max()) < 1e-7)

    def along_face(self, point: Floats, direction: Floats) -> Floats:
        """Return the part of a direction that keeps the point on every limit that it has reached."""
        free = (point > self.lower + _ON_LIMIT) & (point < self.upper - _ON_LIMIT)
        normals = np.vstack([self.totals, self.sums[self.sums @ point > self.most - _ON_LIMIT]]) * free
        return np.asarray(free * direction - normals.T @ np.linalg.lstsq(normals.T, direction * free, 1e-9)[0])

    def towards(self, point: Floats, move: Floats) -> Floats:
        """Return the point after as much of the `move` as the limits allow."""
        room = np.concatenate([self.upper - point, point - self.lower, self.most - self.sums @ point])
        used = np.concatenate([move, -move, self.sums @ move])
        closing = used > 1e-12
        return np.asarray(point + move * np.min(np.maximum(room[closing], 0) / used[closing], initial=1))

    def within(self, sums: Floats, most: Floats) -> "FeasibleRegion":
        """Return the region with the further limits sums x <= most."""
        return FeasibleRegion(
            self.lower, self.upper, self.totals, np.vstack([self.sums, sums]), np.append(self.most, most)
        )

    def repeated(self, rows: int) -> "FeasibleRegion":
        """Return the region of so many points laid end to end, each within these limits."""
        if rows == 1:
            return self
        lower, upper, most = (np.concatenate([values] * rows) for values in (self.lower, self.upper, self.most))
        totals, sums = (
            (np.eye(rows)[:, None, :, None] * block[:, None]).reshape(-1, lower.size)
            for block in (self.totals, self.sums)
        )
        return FeasibleRegion(lower, upper, totals, sums, most)


def minimise(objective: SmoothFunction, point: Floats, space: FeasibleRegion, floors: list[SmoothFunction]) -> Floats:
    """Return the point that minimises the objective with every floor at zero or above, or raise a `SolverError`.

    The tail mean has small kinks, at which the method can stall. So it is restarted until that gains nothing.
    """
    best, lowest, failures, confirm = None, np.inf, 0, True
    for _ in range(_MOST_RESTARTS):
        reached = _run(objective, point, space, floors, _FINE, _LONG_RUN, 0.0, best is not None)
        confirm = confirm and not (reached.converged and np.array_equal(reached.point, point))
        point, gained, failures = reached.point, lowest - reached.value, failures + (not reached.converged)
        if reached.converged and gained > 0:
            best, lowest = point, reached.value
        if failures == _MOST_FAILURES or (best is not None and (not confirm or gained < _WORTH_A_RESTART * _FINE)):
            break
        if not reached.converged:
            point = _lifted(point, space, floors)
    if best is None:
        raise SolverError(
            f"The direct solver stopped short of an optimum ({reached.message}). "
            "Try another simulation.seed, or a shorter objective.horizon."
        )
    return best


def improve(objective: SmoothFunction, point: Floats, space: FeasibleRegion, floors: list[SmoothFunction]) -> Floats:
    """Return the point after one short run, for a caller that checks the result.

    It gives the start back rather than leave the space.
    """
    reached = _run(objective, point, space, floors, _ROUGH, _SHORT_RUN, _SMALL_STEP, False).point
    return reached if space.holds(reached) else point


def _lifted(point: Floats, space: FeasibleRegion, floors: list[SmoothFunction]) -> Floats:
    """Return the point moved up to any floor that it is under.

    The method can stick just under a floor, where a step up to it gains as much as it loses.
    """
    for floor in floors:
        direction = space.along_face(point, floor.slope(point))
        if floor.value(point) < 0 and direction @ direction > 1e-12:
            point = space.towards(point, -floor.value(point) / (direction @ direction) * direction)
    return point


def _run(
    objective: SmoothFunction,
    point: Floats,
    space: FeasibleRegion,
    floors: list[SmoothFunction],
    precision: float,
    most_steps: int,
    least: float,
    restarted: bool,
) -> _Reached:
    """Run the solver once, and return where it ended.

    It ends early if it stands still, or if it has reached its floors and would move no weight by the `least`.

    If `restarted` from an optimum, it also ends once its first step could gain nothing worth having.
    """
    totals, sums, most = space.totals, space.sums, space.most + _SLACK
    first_slope = objective.slope(point)
    scale = SCALE / max(np.ptp(first_slope), 1e-3)
    visited: list[Floats] = []
    may_stop = False

    def value(trial: Floats) -> float:
        if may_stop and 0 < np.abs(trial - visited[-1]).max() < least:
            raise _StalledError
        if (
            restarted
            and len(visited) == 1
            and abs(scale * first_slope @ (trial - point)) < _WORTH_A_RESTART * precision
        ):
            raise _StalledError
        return scale * objective.value(trial)

    def slope(reached: Floats) -> Floats:
        nonlocal may_stop
        visited.append(reached.copy())
        if len(visited) > 2 and np.abs(reached - visited[-3]).max() < _STILL:
            raise _StalledError
        may_stop = least > 0 and len(visited) > _FEWEST_STEPS and all(floor.value(reached) > -least for floor in floors)
        return scale * objective.slope(reached)

    slopes = np.vstack([np.zeros((len(floors), point.size)), -sums])

    def room(trial: Floats) -> Floats:
        return np.concatenate([[floor.value(trial) for floor in floors], most - sums @ trial])

    def room_slopes(reached: Floats) -> Floats:
        for row, floor in enumerate(floors):
            slopes[row] = floor.slope(reached)
        return slopes

    constraints = [{"type": "eq", "fun": lambda point: totals @ point - 1, "jac": lambda _: totals}]
    if slopes.size:
        constraints.append({"type": "ineq", "fun": room, "jac": room_slopes})
    bounds, options = Bounds(space.lower, space.upper), {"ftol": precision, "maxiter": most_steps}
    try:
        result = minimize(value, point, (), "SLSQP", slope, bounds=bounds, constraints=constraints, options=options)
    except _StalledError:
        return _Reached(visited[-1], objective.value(visited[-1]), False, "it stalled")
    return _Reached(result.x, result.fun / scale, result.success, result.message)
