"""The static and the dynamic optimum, by either solver."""

import math
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

import numpy as np

from pension_core.errors import InfeasibleError, SolverError
from pension_core.models.allocation._direct import TARGET_TOLERANCE, highest_gain, least_risk
from pension_core.models.allocation._programme import repeat_programme
from pension_core.models.allocation.problem import Problem, Solution

Solver = Literal["direct", "programme"]
_LEAST_GAIN = 1e-6


@dataclass(frozen=True)
class Optima:
    """`best_target` is the highest target that both strategies can meet."""

    static: Solution
    dynamic: Solution
    best_target: float


def optimise(problem: Problem, solver: Solver = "direct") -> Optima:
    boldest = highest_gain(problem, rows=1)
    if boldest.yearly_gain < problem.target - TARGET_TOLERANCE:
        raise out_of_reach(problem.target, boldest.yearly_gain, highest_gain(problem, rows=2).yearly_gain)
    static = _solve(problem, solver, 1, boldest)
    dynamic = _solve(problem, solver, 2, static) if problem.years > 1 else static
    # Holding the static mix is open to the dynamic strategy too.
    return Optima(static, dynamic if dynamic.cvar < static.cvar else static, boldest.yearly_gain)


def _solve(problem: Problem, solver: Solver, rows: int, reachable: Solution) -> Solution:
    """The direct solver tries two starts before it gives way to the programme.

    The static optimum lies on a kink of the tail mean, so a dynamic search that cannot leave it tries the other start.
    """
    starts, stuck = [problem.limits.middle, reachable.first_year] if solver == "direct" else [], None
    for start in starts if rows == 1 else reversed(starts):
        with suppress(SolverError):
            found = least_risk(problem, np.tile(start, (rows, 1)))
            if rows == 1 or found.cvar < reachable.cvar - _LEAST_GAIN:
                return found
            stuck = stuck or found
    return stuck or repeat_programme(problem, rows, reachable)


def out_of_reach(target: float, static_gain: float, dynamic_gain: float) -> InfeasibleError:
    best, dynamic = (math.floor(gain * 1e4) / 1e4 for gain in (static_gain, dynamic_gain))
    aside = f" (a dynamic strategy alone could reach {dynamic:.2%})" if dynamic > best else ""
    return InfeasibleError(
        f"The surplus target of {target:.2%} a year is out of reach. The best that a fixed mix can reach "
        f"within the limits is {best:.2%}{aside}. Lower objective.surplus_target to {best:g} or less, "
        "or widen the limits.",
        best_target=best,
    )
