"""Omori's rule and Ieda's on the study's own terms.

Both hold a row that maximises the surplus's yearly mean, less its variance over twice a risk tolerance. Omori's keeps
one tolerance. Ieda's is the fund's shortfall from an aim, as a share of its assets. Within limits that is a heuristic.
"""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from pension_core.errors import SolverError
from pension_core.models.allocation.descent import Smooth, minimise
from pension_core.strategies.contest import Contest, set_dial
from pension_core.strategies.investment import Rule, Stage, holding
from pension_core.support.arrays import Flags, Floats

TOLERANCES = np.array([0, 0.02, 0.05, 0.1, 0.17, 0.27, 0.4, 0.6, 1, 2, 5, 50])
_MARGINS = np.array([0.7, 0.9, 1, 1.1, 1.2, 1.4, 1.7, 2.2, 3, 5, 10])  # the benchmark, over today's assets


@dataclass(frozen=True)
class _Year:
    """The mean and covariance of a year's returns over cash: the liabilities', each holding's, and a swap's."""

    mean: Floats
    covariance: Floats

    def cost(self, contest: Contest, tolerance: float) -> Smooth:
        """Swaps are taken to be what the hedge ratio leaves after the bonds."""
        size, swaps = contest.limits.today.size, contest.opening.swaps
        exposures = np.vstack([np.zeros(size + 1), np.eye(size + 1)])
        exposures[-1] = np.append(-swaps.cover.at(0), contest.owed) if swaps else 0
        exposures = np.array([contest.slopes(row[None]) for row in exposures])
        owed = np.eye(size + 2)[0] / contest.opening.assets

        def value(point: Floats) -> float:
            gap = exposures @ point - owed
            return float(gap @ (self.covariance @ gap / 2 - tolerance * self.mean))

        return Smooth(
            value, lambda point: (self.covariance @ (exposures @ point - owed) - tolerance * self.mean) @ exposures
        )


def efficient_rows(contest: Contest, market_valued: bool) -> Floats:
    """One for each of the `TOLERANCES`, from the moments of the simulated years."""
    drawn = contest.sample.futures
    owed = (drawn.liabilities.returns - drawn.short_rates) * market_valued
    series = np.concatenate([owed[:, None], drawn.returns - drawn.short_rates[:, None], drawn.swap[:, None]], axis=1)
    pooled = series.transpose(1, 0, 2).reshape(series.shape[1], -1)
    year = _Year(pooled.mean(axis=1), np.cov(pooled))
    unhedged = replace(contest, name=contest.name + b"unhedged", opening=replace(contest.opening, swaps=None))
    rows, row = [], _any_row(unhedged)
    for tolerance in TOLERANCES:
        options = [_solved(year, contest, tolerance, row)]
        if contest.opening.swaps and not _needs_swaps(contest, *options[0]):
            options.append(_solved(year, unhedged, tolerance, row))
        row = min(options, key=lambda option: option[0])[1]
        rows.append(row)
    return np.array(rows)


def _needs_swaps(contest: Contest, cost: float, row: Floats) -> bool:
    """Whether the best row with swaps holds some, and no mix alone could hedge more than it is allowed to."""
    swaps, owed = contest.opening.swaps, contest.owed
    assert swaps
    cover = swaps.cover.at(0)
    within = row[-1] < swaps.highest_ratio - 1e-6 or contest.limits.boldest(cover) @ cover <= swaps.highest_ratio * owed
    return bool(cost < np.inf and row[-1] * owed > cover @ row[:-1] + 1e-3 and within and cover.min() >= 0)


def _any_row(contest: Contest) -> Floats:
    """Today's mix, or one within the limits if that is not."""
    from scipy.optimize import linprog

    if not contest.limits.broken_by(contest.limits.today[None]):
        return np.append(contest.limits.today, 0)
    space = contest.space()
    found = linprog(
        0 * space.lower, space.sums, space.most, space.totals, [1], np.column_stack([space.lower, space.upper])
    )
    return np.asarray(contest.rows(found.x)[0])


def _solved(year: _Year, contest: Contest, tolerance: float, start: Floats) -> tuple[float, Floats]:
    cost, space, swaps = year.cost(contest, tolerance), contest.space(), contest.opening.swaps
    point = contest.point(start[None])
    if swaps:  # none are sold
        space = space.within(contest.slopes(np.append(swaps.cover.at(0), -contest.owed)[None]), np.zeros(1))
    with suppress(SolverError):
        point = minimise(cost, point, space, [], 1e-9, confirm=False)
        row = contest.tidied(contest.rows(point))[0]
        return cost.value(point) + 1e-8 * bool(swaps), row
    return np.inf, start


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
    kept = (shares >= np.maximum.accumulate(shares) - 1e-9) & np.append(
        True, np.abs(np.diff(rows, axis=0)).max(axis=1) > 1e-6
    )
    rows, tolerances = rows[kept][::-1], TOLERANCES[kept][::-1]

    def build(margin: float) -> Rule:
        ratios = np.maximum(aims @ [margin * contest.opening.assets, 1], 0.01)
        return Rule(tuple(Stage(ratio / (1 + tolerances), rows) for ratio in ratios), "smoothly")

    return set_dial(contest, build, _MARGINS)
