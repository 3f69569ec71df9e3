"""Contribution rules: what the sponsor pays at the start of a year, beyond its regular contributions."""

from dataclasses import dataclass

import numpy as np

from pension_core.models.corridor.problem import Problem
from pension_core.models.corridor.solve import solve
from pension_core.strategies.engine import Past
from pension_core.support.arrays import Floats


@dataclass(frozen=True)
class Recovery:
    instalments: Floats

    def __call__(self, past: Past) -> float:
        return float(self.instalments[past.year]) if past.year < self.instalments.size else 0.0


@dataclass(frozen=True)
class Corridor:
    """`problem` has yearly decisions. One `regime`'s corridor serves throughout: no rule knows the coming year's."""

    problem: Problem
    regime: int = 0

    def __call__(self, past: Past) -> Floats:
        policy, regimes = solve(self.problem), np.full(past.assets.size, self.regime)
        date = min(past.year, self.problem.clock.dates - 1)
        called = policy.calls[date, self.regime, policy.nodes(past.ratio)] != 0
        return np.asarray(called * policy.change(date, regimes, past.ratio, past.liabilities))


def level_instalments(deficit: float, growth: Floats, count: int) -> Floats:
    """Paid at the start of the first `count` periods, they clear a deficit that has the log `growth` in each."""
    paying = np.arange(growth.size) < count
    return np.asarray(paying * max(deficit, 0) / (paying @ np.exp(growth - np.cumsum(growth))))
