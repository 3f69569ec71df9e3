"""The funding target of 26 USC 430: each payment, discounted over its whole term at one of three rates.

In each future the three 24-month averages move by the mean of the last two years' changes since today in a zero rate
of their segment. The 25-year averages take in a twenty-fifth of their gap from those each year. Both are our own
approximations. The pensions' increases to come are those that are assumed today.
"""

from dataclasses import dataclass

import numpy as np

from pension_core.fund.economy import Economy
from pension_core.kernels.records import HIGHEST_RATE, LEAST_AVERAGE, LOWEST_RATE, SEGMENT_ENDS, Averaged
from pension_core.support.arrays import Floats

TERMS = (2.5, 12.5, 30.0)  # that stand for the segments
_NARROW_UNTIL, _WIDENING, _WIDEST, _NO_BAND = 2030, 0.05, 0.3, 1e9
_DEGREE = 6


@dataclass(frozen=True)
class Segments:
    """Today's 24-month `rates`, any 25-year `averages` that they are held near to, and the plan `year`."""

    rates: tuple[float, ...]
    averages: tuple[float, ...] | None
    year: int

    @property
    def today(self) -> Floats:
        band, middle = self._bands(1), np.maximum(self.averages or self.rates, LEAST_AVERAGE)
        return np.asarray(np.clip(self.rates, (1 - band) * middle, (1 + band) * middle))

    def discount(self, terms: Floats) -> Floats:
        return np.asarray((1 + self.today[_segment_of(terms)]) ** -terms)

    def averaged(self, economy: Economy, years: int) -> Averaged:
        falls = np.array([np.divide(economy.fall_terms(term), term) for term in TERMS])
        rates, averages = (np.array(one, float) for one in (self.rates, self.averages or self.rates))
        return Averaged(falls, 1 + economy.curve.rate(TERMS), rates, averages, self.today, self._bands(years))

    def worth(self, payments: Floats, terms: Floats) -> Floats:
        """Of `payments` as (years, terms), in each segment: their value at today's rate, and how that changes.

        Its log moves by a polynomial in the rate's change, whose weights follow from the highest power down.
        """
        found, middle, reach = [], HIGHEST_RATE + LOWEST_RATE, HIGHEST_RATE - LOWEST_RATE
        nodes = (middle + reach * np.cos(np.linspace(0, np.pi, 3 * _DEGREE))) / 2
        for segment, rate in enumerate(self.today):
            due = payments * (_segment_of(terms) == segment)
            values = due @ self.discount(terms) + 1e-300
            logs = np.log((due @ (1 + nodes) ** -terms[:, None] + 1e-300) / values[:, None])
            weights = np.linalg.lstsq((nodes[:, None] - rate) ** np.arange(_DEGREE, 0, -1), logs.T)[0]
            found.append(np.column_stack([values - 1e-300, weights.T]))
        return np.stack(found, axis=1)

    def _bands(self, years: int) -> Floats:
        widened = _WIDENING * (1 + np.maximum(self.year + np.arange(years) - _NARROW_UNTIL, 0))
        return np.full(years, _NO_BAND) if self.averages is None else np.minimum(widened, _WIDEST)


def _segment_of(terms: Floats) -> Floats:
    return np.asarray(np.searchsorted(SEGMENT_ENDS, terms, "right"))
