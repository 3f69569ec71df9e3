"""Two rules that a fund could follow. Both are heuristics, built on the optimal rule of the unlimited problem."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import nnls

from pension_core.models.tracking.solve import LinearRule
from pension_core.support.arrays import LANES, Flags, Floats, padded
from pension_core.support.memo import Keyed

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
class LongOnlyRule(Keyed):
    """Holds the nearest mix to the free rule's that neither borrows nor sells short.

    That is best for one step if the fund were free after it. `covariance` is the risky assets', by year.
    """

    free: LinearRule
    covariance: Floats
    steps_per_year: int

    @cached_property
    def _known(self) -> list[Flags]:
        return []

    def __call__(self, step: int, state: Floats) -> Floats:
        wealth = np.maximum(state[0], 0)
        wanted = self.free(step, state) / np.maximum(wealth, 1e-6)
        mixes = nearest_long_only(self.covariance[step // self.steps_per_year], wanted, self._known)
        return np.asarray(mixes[:-1] * wealth)


def nearest_long_only(covariance: Floats, wanted: Floats, known: list[Flags] | None = None) -> Floats:
    """For each column of weights, the mix whose difference from it has least variance. Cash is the last row.

    Paths share a few sets of assets held. Each takes a `known` set that meets its conditions of optimality. One that
    finds none is solved alone, and its set is added.
    """
    size, paths = wanted.shape
    if not size:
        return np.ones((1, paths))
    risk, known = np.zeros((size + 1, size + 1)), [] if known is None else known
    risk[:-1, :-1] = covariance / covariance.diagonal().max()
    found = _by_best_set(risk, known, wanted) if known else np.full((size + 2, paths), -np.inf)
    left = np.flatnonzero(found[-1] < -_TOLERANCE)
    while left.size:
        held = _held(risk, wanted[:, left[0]])
        if not any(np.array_equal(held, other) for other in known):
            known.append(held)
            tried = _by_best_set(risk, [held], wanted[:, left])
            better = tried[-1] > found[-1, left]
            found[:, left[better]] = tried[:, better]
        left = left[1:][found[-1, left[1:]] < -_TOLERANCE]
    return np.asarray(found[:-1] / found[:-1].sum(axis=0))


def _held(risk: Floats, wanted: Floats) -> Flags:
    design = np.full((wanted.size + 1, wanted.size + 1), _HEAVY)
    design[:-1, :-1], design[:-1, -1] = np.linalg.cholesky(risk[:-1, :-1]).T, 0
    weights = nnls(design, np.append(design[:-1, :-1] @ wanted, _HEAVY), maxiter=50 * len(design))[0]
    return np.asarray(weights > 0 if weights.any() else np.arange(len(design)) == wanted.size)


def _by_best_set(risk: Floats, sets: list[Flags], wanted: Floats) -> Floats:
    """The weights, and then the lowest condition.

    For a given set, the weights of those held and the price of holding any other are linear in what is wanted.
    """
    from pension_core.models.tracking._nearest import choose

    held, count = np.array(sets)[:, :, None], len(risk)
    systems, targets = np.zeros((len(sets), count + 1, count + 1)), np.zeros((len(sets), count + 1, count))
    systems[:, :-1, :-1], systems[:, :-1, -1:], systems[:, -1, :-1] = np.where(held, risk, np.eye(count)), held, 1
    targets[:, :-1], targets[:, -1, -1] = held * risk, 1
    solved = np.linalg.solve(systems, targets)
    conditions = np.where(held, solved[:, :-1], risk @ solved[:, :-1] + solved[:, -1:] - risk)
    columns = padded(np.array(wanted, float, order="C"))
    found = np.zeros((count + 1, columns.shape[1]))
    choose(
        np.ascontiguousarray(conditions),
        held[..., 0].astype(float),
        columns,
        -_TOLERANCE,
        np.empty((count, LANES)),
        found,
    )
    return found[:, : wanted.shape[1]]
