"""Mixes along the one-year surplus frontier: the least variance against the liabilities for each expected return."""

from typing import Any

import numpy as np
from scipy.optimize import Bounds, linprog, minimize

from pension_core.errors import SolverError
from pension_core.markets.regimes import Moments
from pension_core.models.allocation.limits import Limits
from pension_core.support.arrays import Floats
from pension_core.support.memo import memo


@memo
def frontier_mixes(moments: Moments, limits: Limits, count: int) -> Floats:
    """From the safest to the boldest, closer together at the safe end. Series 0 is the liabilities."""
    size, with_changes = limits.today.size, limits.counts_changes
    extra = np.zeros(size * with_changes)
    rows, most = limits.inequalities(with_changes)
    means, total = np.concatenate([moments.mean[1:], extra]), np.concatenate([np.ones(size), extra])
    lower, upper = np.concatenate([limits.lower, extra]), np.concatenate([limits.upper, extra + 1])
    boldest = linprog(-means, rows, most, [total], [1], list(zip(lower, upper, strict=True))).x
    covariance = moments.covariance / max(np.diag(moments.covariance).max(), 1e-12)

    def variance(point: Floats) -> tuple[float, Floats]:
        gap = np.concatenate([[-1], point[:size]])
        slope = covariance @ gap
        return float(gap @ slope), np.concatenate([2 * slope[1:], extra])

    def safest(least_mean: float) -> Floats:
        sums, ends = np.vstack([rows, -means]), np.append(most, -least_mean) + 1e-9
        constraints: list[dict[str, Any]] = [
            {"type": "eq", "fun": lambda point: total @ point - 1, "jac": lambda _: total},
            {"type": "ineq", "fun": lambda point: ends - sums @ point, "jac": lambda _: -sums},
        ]
        options = {"ftol": 1e-10, "maxiter": 500}
        found = minimize(
            variance, boldest, (), "SLSQP", True, bounds=Bounds(lower, upper), constraints=constraints, options=options
        )
        if not found.success:
            raise SolverError(
                f"The surplus frontier could not be traced ({found.message}). Widen the limits on the mix."
            )
        return np.asarray(found.x)

    first = safest(-1.0) if (upper > lower).any() else boldest
    lowest, highest = float(means @ first), float(means @ boldest)
    if highest - lowest < 1e-6:
        return np.asarray(first[None, :size])
    between = [safest(mean) for mean in lowest + (highest - lowest) * np.linspace(0, 1, count)[1:-1] ** 1.5]
    mixes = np.maximum(np.round(np.array([first, *between, boldest])[:, :size], 9), 0)
    return np.asarray(mixes / mixes.sum(axis=1, keepdims=True))
