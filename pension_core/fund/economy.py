"""The state that prices both sides of the balance sheet: a curve, expected inflation, prices and lifespans.

A factor follows x' = phi x + shock, and adds x (1 - phi^s) / (s (1 - phi)) to the continuous zero rate at term s. A
payment's log return over the one-year rate is then a constant less the shock times `reach(s - 1)`, whatever x is. So
reversion is priced in, and no rule can profit from it.
"""

from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pension_core.fund.curve import Curve
from pension_core.support.arrays import Floats

SHORT_TERM, LONG_TERM, BREAKEVEN_TERM = 1.0, 10.0, 15.0
_FURTHEST = 0.25  # from today, for any factor: beyond it, long payments would be worth absurd amounts


@dataclass(frozen=True)
class Factor:
    """`volatility` is that of a year's shock, which moves the one-year rate one for one."""

    volatility: float = 0.0
    persistence: float = 1.0

    def reach(self, terms: ArrayLike) -> Floats:
        """1 + phi + ... + phi^(s - 1): the fall in the log price of a payment, for each unit of the factor."""
        years = np.asarray(terms, dtype=float)
        return years if self.persistence == 1 else np.asarray((1 - self.persistence**years) / (1 - self.persistence))

    def loading(self, term: float) -> float:
        """On the zero rate."""
        return float(self.reach(term)) / term

    def variance(self, years: ArrayLike) -> Floats:
        """Of the factor, some years ahead."""
        return self.volatility**2 * Factor(persistence=self.persistence**2).reach(years)

    def follow(self, shocks: Floats) -> Floats:
        """From zero today, as (years + 1, paths)."""
        path = np.zeros((len(shocks) + 1, shocks.shape[1]))
        for year, shock in enumerate(shocks):
            np.add(self.persistence * path[year], shock, out=path[year + 1])
        return np.asarray(path.clip(-_FURTHEST, _FURTHEST, out=path))


@dataclass(frozen=True)
class Shocks:
    """Each year's news, as (years, paths), or with an axis of one where it is the same throughout.

    `shift` moves the whole curve for good. `prices` is the surprise in inflation, and `lives` the log change in all
    later payments.
    """

    level: Floats
    slope: Floats = field(default_factory=lambda: np.zeros((1, 1)))
    shift: Floats = field(default_factory=lambda: np.zeros((1, 1)))
    breakeven: Floats = field(default_factory=lambda: np.zeros((1, 1)))
    prices: Floats = field(default_factory=lambda: np.zeros((1, 1)))
    lives: Floats = field(default_factory=lambda: np.zeros((1, 1)))


@dataclass(frozen=True)
class States:
    """By year from today, and by path or with an axis of one.

    `surprises` starts at year 1: it is each year's growth in prices, over the growth that is expected today.
    """

    level: Floats
    slope: Floats
    shift: Floats
    breakeven: Floats
    surprises: Floats
    lives: Floats

    @property
    def paths(self) -> int:
        return max(int(getattr(self, one.name).shape[1]) for one in fields(self))


@dataclass(frozen=True)
class Economy:
    """The market's curve today, and how it moves. Zero rates stop at the `floor`, or at today's if that is lower.

    The committee's view adds `long_run_shift` to every continuous rate, in even steps over `long_run_years`.
    """

    curve: Curve
    level: Factor = Factor()
    slope: Factor = Factor()
    breakeven: Factor = Factor()
    breakeven_correlation: float = 0.0
    longevity_volatility: float = 0.0
    floor: float | None = None
    long_run_shift: float = 0.0
    long_run_years: int = 1

    def states(self, shocks: Shocks) -> States:
        years = len(shocks.level)

        def yearly(news: Floats) -> Floats:
            return np.broadcast_to(news, (years, news.shape[1]))

        view = self.long_run_shift * np.minimum(np.arange(years + 1.0) / self.long_run_years, 1)
        breakeven = self.breakeven.follow(yearly(shocks.breakeven))
        return States(
            level=self.level.follow(shocks.level),
            slope=self.slope.follow(yearly(shocks.slope)),
            shift=Factor().follow(yearly(shocks.shift)) + view[:, None],
            breakeven=breakeven,
            surprises=np.exp(breakeven[:-1]) * (1 + shocks.prices),
            lives=np.exp(Factor().follow(yearly(shocks.lives))),
        )

    def fall(self, terms: ArrayLike, level: Any, slope: Any, shift: Any) -> Floats:
        """In the log price of a payment at each term, from today's curve to a state's. The arguments broadcast."""
        years = np.asarray(terms, dtype=float)
        moved = self.level.reach(years) * level + (self.slope.reach(years) * slope + years * shift)
        if self.floor is None:
            return np.asarray(moved)
        return np.asarray(np.maximum(moved, self._least_fall(years)))

    def price_grid(self, terms: Floats, levels: Floats, slopes: Floats, shift: float) -> Floats:
        """exp(-`fall`) as (levels, slopes, terms), from a product of the two factors' parts."""
        by_level = np.exp(-np.multiply.outer(levels, self.level.reach(terms)))
        prices = by_level[:, None] * np.exp(-np.multiply.outer(slopes, self.slope.reach(terms)) - terms * shift)
        return prices if self.floor is None else np.minimum(prices, np.exp(-self._least_fall(terms)), out=prices)

    def _least_fall(self, terms: Floats) -> Floats:
        assert self.floor is not None
        return np.asarray(terms * np.minimum(np.log1p(self.floor) - np.log1p(self.curve.rate(terms)), 0))

    def zero_rates(self, term: float, states: States) -> Floats:
        """Annually compounded, as (years + 1, paths)."""
        fall = self.fall(term, states.level, states.slope, states.shift)
        return np.asarray((1 + self.curve.rate(term)) * np.exp(fall / term) - 1)

    def factors_for(self, short: float, long: float) -> tuple[float, float]:
        """The level and the slope that move the one-year and the ten-year continuous rates by these amounts."""
        by_level, by_slope = self.level.loading(LONG_TERM), self.slope.loading(LONG_TERM)
        level = (long - by_slope * short) / (by_level - by_slope)
        return level, short - level
