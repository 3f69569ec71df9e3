"""The paper's own method, corrected: a trinomial lattice for each regime, joined by cubic splines.

It serves as a second method for the plain problem: one mix, linear costs, refunds, and no flows.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from pension_core.models.corridor.problem import Problem
from pension_core.support.arrays import Floats

_SPACING = 1.2  # standard deviations of one step
_REACH = 0.9  # in the log of the assets, each way


@dataclass(frozen=True)
class LatticeAnswer:
    """Today's, by regime: the value when fully funded, and the last nodes at which doing nothing is best."""

    value: Floats
    lower: Floats
    upper: Floats


def solve_on_lattice(problem: Problem) -> LatticeAnswer:
    terms, step, liabilities, transition = (
        problem.terms,
        problem.clock.step,
        problem.liabilities(),
        problem.transition(),
    )
    drifts, volatilities = problem.economy.drift[0, 0], problem.economy.volatility[0, 0]
    widths = _SPACING * volatilities * math.sqrt(step)
    highest = _REACH + math.log(liabilities.max())
    lattices = [width * np.arange(-math.ceil(_REACH / width), math.ceil(highest / width) + 1) for width in widths]
    charges = [terms.fixed_cost + terms.proportional_cost * np.abs(np.exp(x) - np.exp(x)[:, None]) for x in lattices]
    values = [terms.utility(np.exp(nodes) - liabilities[-1]) for nodes in lattices]
    idle = list(values)
    for owed in liabilities[-2::-1]:
        splines = [CubicSpline(nodes, value) for nodes, value in zip(lattices, values, strict=True)]
        for regime, (nodes, width) in enumerate(zip(lattices, widths, strict=True)):
            centre = round(drifts[regime] * step / width)
            offset = drifts[regime] * step / width - centre
            second = 1 / _SPACING**2 + offset**2
            branches = np.clip(nodes + width * (centre + np.array([[-1], [0], [1]])), nodes[0], nodes[-1])
            later = sum(chance * spline(branches) for chance, spline in zip(transition[regime], splines, strict=True))
            expected = np.array([(second - offset) / 2, 1 - second, (second + offset) / 2]) @ later
            idle[regime] = step * terms.utility(np.exp(nodes) - owed) + math.exp(-terms.discount_rate * step) * expected
        values = [np.maximum(stay, (stay - charge).max(axis=1)) for stay, charge in zip(idle, charges, strict=True)]
    inside = [np.exp(nodes[value == stay]) for nodes, value, stay in zip(lattices, values, idle, strict=True)]
    return LatticeAnswer(
        np.array([value[nodes == 0][0] for nodes, value in zip(lattices, values, strict=True)]),
        np.array([ratios[0] for ratios in inside]),
        np.array([ratios[-1] for ratios in inside]),
    )
