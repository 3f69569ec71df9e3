"""A bond fund, priced as one payment at its duration. A negative duration is a short position in that payment."""

import math

import numpy as np

from pension_core.fund.economy import Economy, States
from pension_core.support.arrays import Floats


def exposures(economy: Economy, duration: float) -> Floats:
    """Of a year's log return, to the shocks in the level, the slope and (were it linked) expected inflation."""
    factors, left = (economy.level, economy.slope, economy.breakeven), max(abs(duration) - 1, 0)
    return np.asarray(math.copysign(1, duration) * np.array([-1, -1, 1]) * [one.reach(left) for one in factors])


def rate_variance(economy: Economy, duration: float, linked: bool = False) -> float:
    """Of a year's log return, from those shocks."""
    sizes = [economy.level.volatility, economy.slope.volatility, economy.breakeven.volatility if linked else 0.0]
    level, slope, breakeven = exposures(economy, duration) * sizes
    return float(level**2 + slope**2 + breakeven**2 + 2 * economy.breakeven_correlation * level * breakeven)


def implied_mean(economy: Economy, duration: float, linked: bool = False) -> float:
    """The expected return that the curve implies: the roll down it, and convexity. Cash earns the one-year rate."""
    term = max(duration, 1.0)
    later, today = economy.curve.discount([term - 1, term])
    return float(later / today * math.exp(rate_variance(economy, term, linked) / 2) - 1)


def log_gain(economy: Economy, duration: float, states: States, year: int) -> Floats:
    """Over a year, from the state: the one-year rate's change since today, and all that moves the curve in the year."""

    def fall(term: float, date: int) -> Floats:
        return economy.fall(term, states.level[date], states.slope[date], states.shift[date])

    term = max(abs(duration), 1.0)
    gain = fall(term, year) - fall(term - 1, year + 1)
    return gain if duration > 0 else 2 * fall(1.0, year) - gain


def inflation_gain(economy: Economy, duration: float, states: States, year: int) -> Floats:
    """What linking adds to that, as a factor. The inflation expected for the year is already in the nominal rate."""
    news = states.breakeven[year + 1] - economy.breakeven.persistence * states.breakeven[year]
    return np.asarray(states.surprises[year] * np.exp(exposures(economy, duration)[2] * news - states.breakeven[year]))
