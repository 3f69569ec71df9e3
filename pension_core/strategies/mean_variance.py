"""Omori's rule and Ieda's on the study's own terms.

Both hold a row that maximises the surplus's yearly mean, less its variance over twice a risk tolerance. Omori's keeps
one tolerance. Ieda's is the fund's shortfall from an aim, as a share of its assets. Within limits that is a heuristic.
"""

from dataclasses import replace

import numpy as np

from pension_core.errors import SolverError
from pension_core.models.allocation.quadratic import least_quadratic
from pension_core.strategies.contest import Contest, set_dial
from pension_core.strategies.investment import Rule, Stage, holding
from pension_core.support.arrays import Flags, Floats

TOLERANCES = np.array([0, 0.02, 0.05, 0.1, 0.17, 0.27, 0.4, 0.6, 1, 2, 5, 50])
_MARGINS = np.array([0.7, 0.9, 1, 1.1, 1.2, 1.4, 1.7, 2.2, 3, 5, 10])  # the benchmark, over today's assets


class _Programme:
    """The row with the least variance of the surplus, halved, less a tolerance times its mean.

    `mean` and `covariance` are of a year's returns over cash: the liabilities', each holding's, and a swap's. Swaps are
    taken to be what the hedge ratio leaves after the bonds, and none are sold.
    """

    def __init__(self, contest: Contest, mean: Floats, covariance: Floats) -> None:
        size, swaps, space = contest.limits.today.size, contest.opening.swaps, contest.space()
        exposures = np.vstack([np.zeros(size + 1), np.eye(size + 1)])
        exposures[-1] = np.append(-swaps.cover.at(0), contest.owed) if swaps else 0
        exposures = contest.slopes(exposures).reshape(size + 2, -1)
        if swaps:
            space = space.within(-exposures[-1:], np.zeros(1))
        self._contest, self._gain = contest, mean @ exposures
        self._hedging = covariance[0] @ exposures / contest.opening.assets
        self._least = least_quadratic(exposures.T @ covariance @ exposures, space)

    def solve(self, tolerance: float) -> tuple[float, Floats]:
        """The cost and the row. Swaps cost a trifle more, so that they are held only if they help."""
        cost, point = self._least(-self._hedging - tolerance * self._gain)
        return cost + 1e-8 * bool(self._contest.opening.swaps), self._contest.tidied(self._contest.rows(point))[0]


def efficient_rows(contest: Contest, market_valued: bool) -> Floats:
    """One for each of the `TOLERANCES`, from the moments of the simulated years."""
    drawn = contest.sample.futures
    series = np.stack([drawn.liabilities.returns, *drawn.returns.swapaxes(0, 1), drawn.swap])
    series[:-1] -= drawn.short_rates
    series[0] *= market_valued
    pooled = series.reshape(len(series), -1)
    mean = pooled.mean(axis=1)
    pooled -= mean[:, None]
    covariance = pooled @ pooled.T / (pooled.shape[1] - 1)
    unhedged = replace(contest, name=contest.name + b"unhedged", opening=replace(contest.opening, swaps=None))
    programmes, rows = [_Programme(one, mean, covariance) for one in (contest, unhedged)], []
    for tolerance in TOLERANCES:
        options = [programmes[0].solve(tolerance)]
        if contest.opening.swaps and not _needs_swaps(contest, *options[0]):
            options.append(programmes[1].solve(tolerance))
        cost, row = min(options, key=lambda option: option[0])
        if cost == np.inf:
            raise SolverError("No efficient mix was found within the limits. Try another simulation.seed.")
        rows.append(row)
    return np.array(rows)


def _needs_swaps(contest: Contest, cost: float, row: Floats) -> bool:
    """Whether the best row with swaps holds some, and no mix alone could hedge more than it is allowed to."""
    swaps, owed = contest.opening.swaps, contest.owed
    assert swaps
    cover = swaps.cover.at(0)
    within = row[-1] < swaps.highest_ratio - 1e-6 or contest.limits.boldest(cover) @ cover <= swaps.highest_ratio * owed
    return bool(cost < np.inf and row[-1] * owed > cover @ row[:-1] + 1e-3 and within and cover.min() >= 0)


def between(rows: Floats, place: float) -> Floats:
    low = min(int(place), len(rows) - 2)
    return np.asarray(rows[low] + (place - low) * (rows[low + 1] - rows[low]))


def omori_rule(contest: Contest, rows: Floats) -> Rule:
    """Its dial is the risk aversion."""
    return set_dial(contest, lambda place: holding(between(rows, place)), np.arange(float(len(rows))))


def ieda_rule(contest: Contest, rows: Floats, aims: Floats, growth: Flags) -> Rule:
    """Its dial is the benchmark's margin over the liabilities. By year, the funding ratio aimed at is linear in that.

    `aims` has the slope and the constant. A row with fewer growth assets than a safer one is passed over.
    """
    shares = rows[:, :-1] @ growth
    differs = np.append(True, np.abs(np.diff(rows, axis=0)).max(axis=1) > 1e-5)
    kept = differs & (shares >= np.maximum.accumulate(shares) - 1e-7)
    rows, tolerances = rows[kept][::-1], TOLERANCES[kept][::-1]

    def build(margin: float) -> Rule:
        ratios = np.maximum(aims @ [margin * contest.opening.assets, 1], 0.01)
        return Rule(tuple(Stage(ratio / (1 + tolerances), rows) for ratio in ratios), "smoothly")

    return set_dial(contest, build, _MARGINS)
