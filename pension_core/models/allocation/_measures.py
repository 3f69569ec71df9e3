"""What the direct solver minimises and what it must meet, as functions of one vector."""

import numpy as np

from pension_core.models.allocation.problem import Problem
from pension_core.models.allocation.wealth import Wealth, gradient, grow
from pension_core.support.arrays import Floats, Integers
from pension_core.support.risk import Tail, tail


class Measures:
    """CVaR and mean final assets at a point, with their gradients, all from one forward pass.

    A point has a row for each mix. Where changes from today's mix cost money or are limited, the row goes on with an
    upper bound on each change, which keeps the kink of |change| out of the objective.
    """

    def __init__(self, problem: Problem, rows: int) -> None:
        self.problem, self.rows, self.assets = problem, rows, problem.costs.size
        self.with_changes = problem.costly or problem.limits.counts_changes
        self._point = b""
        self._wealth: Wealth
        self._worst: tuple[Tail, float] | None = None

    def point(self, mixes: Floats) -> Floats:
        changes = np.abs(mixes - self.problem.limits.today)
        return (np.hstack([mixes, changes]) if self.with_changes else mixes).ravel()

    def mixes(self, point: Floats) -> Floats:
        return point.reshape(self.rows, -1)[:, : self.assets]

    def risk(self, point: Floats) -> float:
        return self._tail(point)[1]

    def risk_slope(self, point: Floats) -> Floats:
        worst = self._tail(point)[0]
        return -self._slope(point, worst.weights, worst.positions)

    def mean(self, point: Floats) -> float:
        return float(self._at(point).final.mean())

    def mean_slope(self, point: Floats) -> Floats:
        paths = self.problem.paths
        return self._slope(point, np.full(paths, 1 / paths), slice(None))

    def _tail(self, point: Floats) -> tuple[Tail, float]:
        wealth = self._at(point)
        if self._worst is None:
            losses = self.problem.losses(wealth.final)
            worst = tail(losses, self.problem.confidence)
            self._worst = worst, float(worst.weights @ losses[worst.positions])
        return self._worst

    def _at(self, point: Floats) -> Wealth:
        if point.tobytes() != self._point:
            cost = self.problem.costs @ point[self.assets : 2 * self.assets] if self.with_changes else 0.0
            self._point, self._wealth = point.tobytes(), grow(self.problem, self.mixes(point).copy(), float(cost))
            self._worst = None
        return self._wealth

    def _slope(self, point: Floats, weights: Floats, paths: Integers | slice) -> Floats:
        found = gradient(self.problem, self._at(point), weights, paths)
        if not self.with_changes:
            return found.mixes.ravel()
        by_changes = np.zeros(found.mixes.shape)
        by_changes[0] = found.first_cost * self.problem.costs
        return np.hstack([found.mixes, by_changes]).ravel()
