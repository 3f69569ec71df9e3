"""Convex quadratic programmes on a few weights."""

from collections.abc import Callable

import clarabel
import numpy as np
from scipy.sparse import csc_array

from pension_core.models.allocation.descent import Space
from pension_core.support.arrays import Floats

_PRECISION, _SLACK = 1e-13, 1e-8  # limits that leave no room at all would look inconsistent after rounding


def least_quadratic(curvature: Floats, space: Space) -> Callable[[Floats], tuple[float, Floats]]:
    """From a slope c to the least x'(curvature)x / 2 + c'x in the space, and its x. It is infinite if there is none."""
    each = np.eye(space.lower.size)
    triangle, sums = csc_array(np.triu(curvature)), csc_array(np.vstack([space.totals, space.sums, each, -each]))
    most = np.concatenate([np.ones(len(space.totals)), space.most + _SLACK, space.upper + _SLACK, -space.lower])
    cones = [clarabel.ZeroConeT(len(space.totals)), clarabel.NonnegativeConeT(most.size - len(space.totals))]
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.tol_gap_abs, settings.tol_gap_rel = False, _PRECISION, _PRECISION

    def solve(slope: Floats) -> tuple[float, Floats]:
        point = np.array(clarabel.DefaultSolver(triangle, slope, sums, most, cones, settings).solve().x)
        if not space.holds(point):
            return np.inf, space.upper
        return float(point @ (curvature @ point / 2 + slope)), point

    return solve
