"""Glide paths that step down the ladder as funding rises."""

from dataclasses import dataclass

import numpy as np

from pension_core.basis import Basis
from pension_core.strategies.investment import Rule, Stage
from pension_core.strategies.ladder import Ladder

_LEAST_STEP, _LEAST_RISE, _USUAL_RISE = 3, 0.02, 0.1  # in rungs, and in the funding ratio


@dataclass(frozen=True)
class Descent:
    """At each of the `triggers` it steps down, until a share of its first height above the lowest rung is `left`."""

    triggers: tuple[float, ...]
    left: tuple[float, ...]

    def rule(self, ladder: Ladder, start: int) -> Rule:
        """It lands on rungs that are drawn. A step too small to matter is left out."""
        steps = {0.0: int(start)}
        for trigger, left in zip(self.triggers, self.left, strict=True):
            place = int(ladder.drawn[np.abs(ladder.drawn - left * start).argmin()])
            if place <= min(steps.values()) - _LEAST_STEP:
                steps[trigger] = place
        rows = np.array([ladder.rule(place).rows[0] for place in steps.values()])
        return Rule((Stage(np.array(list(steps)), rows),))


def descents(basis: Basis, ratio: float) -> list[Descent]:
    """From a funding `ratio`. Most is gained by a step at the goal, which then keeps what has been reached."""
    ceiling, goal = basis.opening.ceiling, basis.goal_ratio
    top = max(goal, ratio) + _USUAL_RISE if ceiling is None else basis.ceiling_ratio
    first = max(goal, ratio + _LEAST_RISE)
    triggers = np.unique(np.ceil(100 * (first + (top - first) * np.array([0, 1 / 3, 2 / 3])) - 1e-6) / 100)
    triggers = triggers[(triggers >= first - 1e-9) & (triggers < top - 0.005)].tolist()
    if basis.horizon == 1 or not triggers:
        return []
    count = len(triggers)
    ways = [Descent((triggers[0],), (left,)) for left in (0.5, 0.25)]
    evenly = Descent(tuple(triggers), tuple(1 - step / (count + 1) for step in range(1, count + 1)))
    return [*ways, evenly] if count > 1 else ways
