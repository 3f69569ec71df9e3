"""The funding target of 26 USC 430: each payment, discounted over its whole term at one of three rates.

In each future the three 24-month averages move by the mean of the last two years' changes since today in a zero rate
of their segment. The 25-year averages take in a twenty-fifth of their gap from those each year. Both are our own
approximations. The pensions' increases to come are those that are assumed today.
"""

from dataclasses import dataclass

import numpy as np

from pension_core.fund.economy import Economy
from pension_core.kernels.records import SEGMENT_ENDS, States
from pension_core.support.arrays import Floats, single

_TERMS = (2.5, 12.5, 30.0)  # that stand for the segments
_LEAST_AVERAGE, _AVERAGED_YEARS = 0.05, 25
_NARROW_UNTIL, _WIDENING, _WIDEST = 2030, 0.05, 0.3
_LOWEST, _HIGHEST, _DEGREE = -0.02, 0.2, 6  # the rates over which a value is fitted, and beyond which none is taken


@dataclass(frozen=True)
class Segments:
    """Today's 24-month `rates`, any 25-year `averages` that they are held near to, and the plan `year`."""

    rates: tuple[float, ...]
    averages: tuple[float, ...] | None
    year: int

    @property
    def today(self) -> Floats:
        return self._stabilised(np.array(self.rates), np.array(self.averages or self.rates), 0)

    def discount(self, terms: Floats) -> Floats:
        return np.asarray((1 + self.today[segment_of(terms)]) ** -terms)

    def moves(self, economy: Economy, states: States) -> Floats:
        """From today's rates to those of each year's start, as (years, segments, paths), in single precision."""
        level, slope, shift = (single(one[:-1]) for one in (states.level, states.slope, states.shift))
        slopes = single(np.array([economy.fall_terms(term) for term in _TERMS]).T / _TERMS)[..., None]
        growth, today = (single(one)[:, None] for one in (1 + economy.curve.rate(_TERMS), self.today))
        given, averages = (single(np.array(one))[:, None] for one in (self.rates, self.averages or self.rates))
        found, last = np.zeros((len(level), len(_TERMS), states.paths), np.float32), 0 * given
        for year in range(1, len(level)):
            fall = np.maximum(slopes[0] * level[year] + slopes[1] * slope[year] + slopes[2] * shift[year], slopes[3])
            change = growth * (np.exp(fall) - 1)
            rates, last = given + (change + last) / 2, change
            averages = averages + (rates - averages) / _AVERAGED_YEARS
            found[year] = np.clip(self._stabilised(rates, averages, year), _LOWEST, _HIGHEST) - today
        return single(found)

    def worth(self, payments: Floats, terms: Floats, moves: Floats) -> Floats:
        """By year and path, of `payments` as (years, terms), after the rates' `moves`.

        The log of each segment's value is taken as a polynomial in its move. It is exact at today's rates.
        """
        total, prices = np.zeros(moves[:, 0].shape), self.discount(terms)
        nodes = (_HIGHEST + _LOWEST + (_HIGHEST - _LOWEST) * np.cos(np.linspace(0, np.pi, 3 * _DEGREE))) / 2
        for segment, rate in enumerate(self.today):
            due = payments * (segment_of(terms) == segment)
            values = due @ prices
            years = np.flatnonzero(values > 0)
            logs = np.log(due[years] @ (1 + nodes) ** -terms[:, None] / values[years, None])
            fitted = np.linalg.lstsq((nodes[:, None] - rate) ** np.arange(_DEGREE, 0, -1), logs.T)[0]
            for year, weights in zip(years, single(fitted.T), strict=True):
                log = weights[0] * moves[year, segment]
                for weight in weights[1:]:
                    log += weight
                    log *= moves[year, segment]
                total[year] += values[year] * np.exp(log).astype(float)
        return total

    def _stabilised(self, rates: Floats, averages: Floats, years_on: int) -> Floats:
        if self.averages is None:
            return rates
        band = min(_WIDENING * (1 + max(self.year + years_on - _NARROW_UNTIL, 0)), _WIDEST)
        middle = np.maximum(averages, _LEAST_AVERAGE)
        return np.asarray(np.minimum(np.maximum(rates, (1 - band) * middle), (1 + band) * middle))


def segment_of(terms: Floats) -> Floats:
    return np.asarray(np.searchsorted(SEGMENT_ENDS, terms, "right"))
