"""The engine's recursion made smooth, with its gradient from one backward pass.

A trigger and the ceiling are each reached along a short ramp, so that a rule's figures have slopes. It works in single
precision, whose rounding averages out to well within the search's tolerance.
"""

from dataclasses import dataclass

import numpy as np

from pension_core.fund.timing import early, early_slope
from pension_core.fund.trading import drifted, trading_cost, trading_slopes
from pension_core.models.allocation.descent import Smooth
from pension_core.models.allocation.wealth import among
from pension_core.strategies.contest import Contest
from pension_core.strategies.investment import Rule, Stage
from pension_core.support.arrays import Floats, Integers, single
from pension_core.support.risk import Tail, tail

RAMP = 0.01  # either side of a trigger or the ceiling
_LITTLE = 1e-6


@dataclass(frozen=True)
class Shape:
    """A family of rules. It has a row for each of the `ratios`, after one for the first year if that is `separate`.

    With a `ratchet` they are a glide path's triggers, and otherwise the rule moves smoothly between them.
    """

    ratios: Floats
    separate: bool = False
    ratchet: bool = False

    def rule(self, rows: Floats) -> Rule:
        stages = (Stage.of(rows[0]), Stage(self.ratios, rows[1:])) if self.separate else (Stage(self.ratios, rows),)
        return Rule(stages, "highest" if self.ratchet else "smoothly")

    @property
    def ramps(self) -> tuple[Floats, Floats]:
        """Where the step to each row after the first begins, and its width, as columns."""
        if self.ratchet:
            return self.ratios[1:, None] - RAMP, np.full((self.ratios.size - 1, 1), 2 * RAMP)
        return self.ratios[:-1, None], np.diff(self.ratios)[:, None]


STATIC, DYNAMIC = Shape(np.zeros(1)), Shape(np.zeros(1), separate=True)


@dataclass(frozen=True)
class _Year:
    """By path. `ramps` is how much of each step is taken, and `record` marks where the ratio in use is this year's."""

    invested: Floats
    ramps: Floats
    record: Floats
    kept: Floats
    earned: Floats

    def on(self, paths: Integers | slice) -> "_Year":
        return _Year(*(values if values.shape[-1] == 1 else among(values, paths) for values in vars(self).values()))


class Sensitivity:
    """The `risk` (CVaR) and the `mean` (expected funding ratio) of the rules of one shape, at a solver's point."""

    def __init__(self, contest: Contest, shape: Shape) -> None:
        self._contest, self._shape, futures = contest, shape, contest.futures
        owed, ceilings = futures.liabilities, contest.opening.ceilings(futures.liabilities.market_values)
        self._flows, self._swap, self._market = map(single, (futures.net_flows, futures.swap, owed.market_values))
        self._per_owed, self._costs = single(1 / np.maximum(owed.values, _LITTLE)), single(contest.opening.costs)
        self._ceilings = None if ceilings is None else single(np.maximum(ceilings, _LITTLE))
        self._starts, self._widths = map(single, shape.ramps)
        self._to_break_even = contest.opening.assets - 1 + owed.values[-1] - futures.sponsor_gain
        self._mean_owed, self._point = float(owed.values[-1].mean()), b""
        self._worst: Tail | None = None
        self.risk, self.mean = Smooth(self._risk, self._risk_slope), Smooth(self._mean, self._mean_slope)

    def _risk(self, point: Floats) -> float:
        worst = self._tail(point)
        return float(worst.weights @ (self._to_break_even - self._final)[worst.positions])

    def _risk_slope(self, point: Floats) -> Floats:
        worst = self._tail(point)
        return -self._slope(worst.weights, worst.positions)

    def _mean(self, point: Floats) -> float:
        self._visit(point)
        return float(self._final.mean()) / self._mean_owed

    def _mean_slope(self, point: Floats) -> Floats:
        self._visit(point)
        return self._slope(np.full(self._final.size, 1 / self._final.size), slice(None)) / self._mean_owed

    def _tail(self, point: Floats) -> Tail:
        self._visit(point)
        self._worst = self._worst or tail(self._to_break_even - self._final, self._contest.confidence)
        return self._worst

    def _visit(self, point: Floats) -> None:
        if point.tobytes() != self._point:
            self._point, self._worst, self._rows = point.tobytes(), None, single(self._contest.rows(point))
            later = self._rows[int(self._shape.separate) :]
            self._steps = np.concatenate([later[:1], np.diff(later, axis=0)])
            self._final = self._forward().astype(float)

    def _held(self, year: int, ramps: Floats) -> Floats:
        return self._steps.T @ ramps if year else self._rows[0, :, None]

    def _forward(self) -> Floats:
        futures, opening, one = self._contest.futures, self._contest.opening, single(np.ones(1))
        assets = single(np.full(self._flows.shape[1], opening.assets))
        ratio, drift, self._years = 0 * one, single(opening.mix[:, None]), []
        for year, returns in enumerate(futures.single_returns):
            invested, ramps, record, kept = np.maximum(assets, 0), one[None], one, one
            if year and self._starts.size:
                now = invested * self._per_owed[year]
                record = one * (now >= ratio) if self._shape.ratchet else one
                ratio = np.maximum(ratio, now) if self._shape.ratchet else now
                ramps = np.vstack([np.ones_like(now), ((ratio - self._starts) / self._widths).clip(0, 1)])
            held = self._held(year, ramps)
            mix = held[:-1]
            earned = mix[:, 0] @ returns if mix.shape[1] == 1 else np.einsum("ap,ap->p", mix, returns)
            if opening.swaps:
                owed = self._market[year] / np.maximum(invested, _LITTLE)
                earned += opening.swaps.size(year, mix, held[-1], owed)[1] * self._swap[year]
            if self._costs.any():
                kept, drift = 1 - trading_cost(self._costs, drift, mix), drifted(mix, returns)
            assets = assets + invested * (kept * (1 + earned) - 1) + self._flows[year]
            if futures.lead:
                assets += early(invested * kept, self._flows[year], earned, futures.lead) * earned
            self._years.append(_Year(invested, ramps, record, kept, earned))
        return assets if self._ceilings is None else self._under_the_ceiling(assets, self._ceilings)

    def _under_the_ceiling(self, assets: Floats, ceilings: Floats) -> Floats:
        """Each year a share of a path is bought out. What is still `open` at the end falls short of it by a gap."""
        ratios = np.array([year.invested for year in self._years]) / ceilings[:-1]
        staying = (0.5 + (1 - ratios) / (2 * RAMP)).clip(0, 1)
        staying[0] = 1
        gap, still_open = np.maximum(ceilings[-1] - assets, 0), staying.prod(axis=0)
        on_ramp = (staying > 0) & (staying < 1)
        self._by_final = still_open * (gap > 0)
        self._by_year = on_ramp * (gap * still_open) / (np.maximum(staying, _LITTLE) * (2 * RAMP) * ceilings[:-1])
        return np.asarray(ceilings[-1] - still_open * gap)

    def _slope(self, weights: Floats, paths: Integers | slice) -> Floats:
        """Of a weighted sum of final assets. `by_x` is its slope in x, and `carried` is from next year's trade."""
        futures, weights = self._contest.futures, single(weights)
        years, by_steps = [year.on(paths) for year in self._years], np.zeros(self._steps.shape)
        by_assets = weights if self._ceilings is None else weights * among(self._by_final, paths)
        carried = by_ratio = single(np.zeros(1))
        for year, now in reversed(list(enumerate(years))):
            held, exposed, earned = self._held(year, now.ramps), now.invested * now.kept, now.earned
            if futures.lead:
                exposed = exposed + early_slope(exposed, among(self._flows[year], paths), earned, futures.lead)
                earned = np.where(exposed > 0, earned, 0)
            by_held, through_swaps = self._by_held(year, held, now.invested, by_assets * exposed, paths)
            if self._costs.any():
                stakes = by_assets * now.invested * (1 + earned)
                if year:
                    earlier, before = self._held(year - 1, years[year - 1].ramps), futures.single_returns[year - 1]
                    by_earlier, by_own = trading_slopes(self._costs, earlier[:-1], among(before, paths), held[:-1])
                else:
                    by_earlier = by_own = (self._costs * np.sign(held[:-1, 0] - single(self._contest.opening.mix)))[
                        :, None
                    ]
                by_held[:-1] += carried - by_own * stakes
                carried = by_earlier * -stakes
            if not year:
                break
            by_steps += now.ramps @ by_held.T if self._starts.size else by_held.sum(axis=1)
            by_assets = np.where(now.invested > 0, by_assets * now.kept * (1 + earned) + through_swaps, by_assets)
            if self._starts.size:
                on_ramp = (now.ramps[1:] > 0) & (now.ramps[1:] < 1)
                by_ratio = by_ratio + (self._steps[1:] / self._widths @ by_held * on_ramp).sum(axis=0)
                by_assets += by_ratio * now.record * among(self._per_owed[year], paths)
                by_ratio = by_ratio * (1 - now.record)
            if self._ceilings is not None:
                by_assets += weights * among(self._by_year[year], paths)
        by_rows = np.zeros(self._rows.shape)
        by_rows[int(self._shape.separate) :] = -np.diff(by_steps, axis=0, append=0)
        by_rows[0] += by_held.sum(axis=1)
        return self._contest.slopes(by_rows)

    def _by_held(
        self, year: int, held: Floats, invested: Floats, by_earned: Floats, paths: Integers | slice
    ) -> tuple[Floats, Floats | float]:
        """Through the year's return: the slope in each path's row, and in its assets by way of the swaps' size."""
        swaps, by_held = self._contest.opening.swaps, np.zeros((len(held), by_earned.size), by_earned.dtype)
        np.multiply(among(self._contest.futures.single_returns[year], paths), by_earned, out=by_held[:-1])
        if swaps is None:
            return by_held, 0.0
        assets = np.maximum(invested, _LITTLE)
        owed, by_swapped = among(self._market[year], paths) / assets, by_earned * among(self._swap[year], paths)
        wanted, swapped = swaps.size(year, held[:-1], held[-1], owed)
        free, cut = by_swapped * ((wanted > 0) & (wanted == swapped)), by_swapped * (wanted > swapped)
        by_held[:-1] += single(np.array([swaps.backing.at(year), -swaps.cover.at(year)]).T) @ np.array([cut, free])
        by_held[-1] = free * owed
        return by_held, -by_held[-1] * held[-1] / assets
