"""Two rules that a fund could follow. Both are heuristics, built on the optimal rule of the unlimited problem."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import nnls

from pension_core.models.tracking.solve import LinearRule
from pension_core.support.arrays import Floats

_HEAVY = 1e4  # the weight that makes a least-squares solver respect the budget
_TOLERANCE = 1e-9


@dataclass(frozen=True)
class ShortfallRule:
    """Chases the benchmark when behind its aim. When ahead it keeps only the hedge, and never sheds a surplus."""

    free: LinearRule

    def __call__(self, step: int, state: Floats) -> Floats:
        ahead = np.maximum(self.free.aims[step] @ state, 0)
        return np.asarray(self.free(step, state) + np.outer(self.free.growth[step], ahead))


@dataclass(frozen=True)
class LongOnlyRule:
    """Holds the nearest mix to the free rule's that neither borrows nor sells short.

    That is best for one step if the fund were free after it. `covariance` is the risky assets', by year.
    """

    free: LinearRule
    covariance: Floats
    steps_per_year: int

    def __call__(self, step: int, state: Floats) -> Floats:
        wealth = np.maximum(state[0], 0)
        wanted = self.free(step, state) / np.maximum(wealth, 1e-6)
        return np.asarray(nearest_long_only(self.covariance[step // self.steps_per_year], wanted)[:-1] * wealth)


def nearest_long_only(covariance: Floats, wanted: Floats) -> Floats:
    """For each column of weights, the mix whose difference from it has least variance. Cash is the last row.

    Paths share a few sets of assets held. One path is solved to find such a set, and every path for which that set
    meets the optimality conditions is then solved at once.
    """
    size, paths = wanted.shape
    if not size:
        return np.ones((1, paths))
    risk = np.pad(covariance / covariance.diagonal().max(), (0, 1))
    factor = np.linalg.cholesky(risk[:-1, :-1]).T
    design = np.vstack([np.pad(factor, ((0, 0), (0, 1))), np.full(size + 1, _HEAVY)])
    states, mixes, left = np.vstack([wanted, np.ones(paths)]), np.zeros((size + 1, paths)), np.arange(paths)
    while left.size:
        sample = nnls(design, np.append(factor @ wanted[:, left[0]], _HEAVY), maxiter=50 * (size + 1))[0]
        held = np.flatnonzero(sample) if sample.any() else np.array([size])
        system = np.ones((held.size + 1, held.size + 1))
        system[:-1, :-1], system[-1, -1] = risk[held][:, held], 0
        # Both are linear in what is wanted: the weights of those held, and the price of holding any other.
        solved = np.linalg.solve(system, np.vstack([risk[held], np.eye(size + 1)[-1]]))
        conditions = risk[:, held] @ solved[:-1] + solved[-1] - risk
        conditions[held] = solved[:-1]
        values = conditions @ (states if left.size == paths else states.take(left, axis=1))
        fits = values.min(axis=0) > -_TOLERANCE
        fits[0] = True
        found = np.flatnonzero(fits)
        places = left[found]
        for asset in held:
            mixes[asset][places] = np.maximum(values[asset].take(found), 0)
        left = left[~fits]
    mixes *= 1 / mixes.sum(axis=0)
    return mixes
