"""Investment rules. Each is a frozen record with a `mix` method, and knows only the past."""

from dataclasses import dataclass

import numpy as np

from pension_core.models.allocation.responsive import Responsive
from pension_core.models.tracking.limited import LongOnlyRule
from pension_core.strategies.engine import Past
from pension_core.support.arrays import Floats, Integers


@dataclass(frozen=True)
class Fixed:
    first_year: Floats
    later: Floats
    overlay: float = 0.0

    def mix(self, past: Past) -> Floats:
        return (self.later if past.year else self.first_year)[:, None]


@dataclass(frozen=True)
class Responding:
    plan: Responsive
    overlay: float = 0.0

    def mix(self, past: Past) -> Floats:
        return self.plan.later(past.ratio) if past.year else self.plan.first_year[:, None]


@dataclass(frozen=True)
class GlidePath:
    """`mixes` has one more row than there are `triggers`: the first is held until one is reached."""

    triggers: Floats
    mixes: Floats
    re_risk: bool
    overlay: float = 0.0

    def mix(self, past: Past) -> Floats:
        reached = (past.ratio if self.re_risk else past.highest_ratio) > self.triggers[:, None] - 1e-12
        return np.asarray(self.mixes.T.take(reached.sum(axis=0), axis=1))


@dataclass(frozen=True)
class Tracker:
    """`risky` places the tracker's assets among the fund's. What it leaves in cash goes to the asset `rest`."""

    rule: LongOnlyRule
    risky: Integers
    rest: int
    assets: int
    overlay: float = 0.0

    def mix(self, past: Past) -> Floats:
        paths = slice(None if past.year else 1)  # they all start alike
        wealth = np.maximum(past.assets[paths], 1e-6)
        mix = np.zeros((self.assets, wealth.size))
        mix[self.risky] = (
            self.rule(past.year, np.array([wealth, past.liabilities[paths], np.ones(wealth.size)])) / wealth
        )
        mix[self.rest] += np.maximum(1 - mix.sum(axis=0), 0)
        return mix
