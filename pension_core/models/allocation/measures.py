"""What every search minimises and what it must meet, as functions of one vector."""

from dataclasses import dataclass

import numpy as np

from pension_core.fund.paths import Table
from pension_core.fund.wealth import Run
from pension_core.kernels.records import Steps, Terms
from pension_core.models.allocation.descent import Smooth
from pension_core.support.arrays import Floats
from pension_core.support.risk import cvar, tail


@dataclass(frozen=True)
class Family:
    """Rules that are linear in a point, which has a part for each of their rows.

    `layout` takes a part to its row. In place of holdings, the `steps` say how much of each row they have.
    The `first_costs` of a point, if any, are the share of the fund that its first trade takes.
    """

    steps: Steps
    layout: Floats
    first_costs: Floats | None = None


class Measures:
    """The `risk` (CVaR) and the `mean` of the final assets less debts, over a `unit`, from one forward pass."""

    def __init__(
        self,
        table: Table,
        terms: Terms,
        opening: float,
        family: Family,
        to_break_even: Floats,
        confidence: float,
        unit: float = 1.0,
    ) -> None:
        self._table, self._assets, self._family, self._confidence, self._unit = table, opening, family, confidence, unit
        steps = family.steps
        self._run = Run(table, terms, steps._replace(rows=np.zeros((*steps.rows.shape[:2], family.layout.shape[1]))))
        self._to_rows = np.einsum("ysr,ph->yshrp", steps.rows, family.layout).reshape(self._run.steps.rows.size, -1)
        self._to_break_even = to_break_even.astype(table.paths.returns.dtype)
        self._point, self._evenly = b"", np.full(table.count, 1 / table.count)
        self._known: dict[str, Floats] = {}
        self._values: dict[str, float] = {}
        self.risk, self.mean = Smooth(self._risk, self._risk_slope), Smooth(self._mean, self._mean_slope)

    def _risk(self, point: Floats) -> float:
        final = self._final(point)
        if "cvar" not in self._values:
            self._values["cvar"] = cvar(self._to_break_even - final, self._confidence)
        return self._values["cvar"]

    def _mean(self, point: Floats) -> float:
        final = self._final(point)
        if "mean" not in self._values:
            self._values["mean"] = float(final.sum(dtype=float)) / (self._table.count * self._unit)
        return self._values["mean"]

    def _risk_slope(self, point: Floats) -> Floats:
        final = self._final(point)
        if "risk" not in self._known:
            worst = tail(self._to_break_even - final, self._confidence)
            self._known["risk"] = -self._slope(worst.weights, self._table.among(worst.positions))
        return self._known["risk"]

    def _mean_slope(self, point: Floats) -> Floats:
        self._final(point)
        if "mean" not in self._known:
            self._known["mean"] = self._slope(self._evenly, self._table) / self._unit
        return self._known["mean"]

    def _final(self, point: Floats) -> Floats:
        if point.tobytes() != self._point:
            run, costs = self._run, self._family.first_costs
            self._opening = self._assets if costs is None else self._assets * (1 - float(costs @ point))
            run.set_rows(self._to_rows @ point)
            run.whole(self._opening)
            self._point, self._known, self._values = point.tobytes(), {"final": run.assets - run.debts}, {}
        return self._known["final"]

    def _slope(self, weights: Floats, table: Table) -> Floats:
        by_steps, by_opening = self._run.slopes(self._opening, weights, table)
        slope, costs = np.asarray(by_steps.ravel() @ self._to_rows), self._family.first_costs
        return slope if costs is None else slope - by_opening * self._assets * costs
