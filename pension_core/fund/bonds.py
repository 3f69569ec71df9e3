"""A bond fund, priced as one payment at its duration. A negative duration is a short position in that payment."""

import math
from collections.abc import Iterable

import numpy as np

from pension_core.fund.economy import SHORT_TERM, Economy
from pension_core.kernels.records import Sensitivities, States
from pension_core.support.arrays import Floats, in_lanes, padded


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


def sensitivities(
    economy: Economy, count: int, bonds: Iterable[tuple[int, float, bool]], paper: bool, worst: float
) -> Sensitivities:
    """Of `count` assets, from the bonds' places, durations and whether they are linked.

    On the `paper` convention a bond's own return already has the news in rates, and it feels only a lasting shift.
    Otherwise it earns all that moves the curve, and linking it adds the news in prices and in expected inflation.
    """
    flags, weights = np.zeros((2, count), bool), np.zeros((2, count))
    found = Sensitivities(
        flags[0], flags[1], np.zeros((count + 1, 2, 4)), weights[0], weights[1], np.zeros((count, 2)), worst
    )
    found.falls[count] = economy.fall_terms(SHORT_TERM)
    for place, duration, linked in bonds:
        flags[:, place], term = (True, linked), max(abs(duration), 1.0)
        if paper:
            on_level, on_slope, on_shift, floor = 0, 0, max(duration - 1, 0), -np.inf
            found.falls[place] = on_level, on_slope, on_shift, floor
            found.on_gain[place] = found.on_carry[place] = 1
            continue
        found.falls[place] = economy.fall_terms(term), economy.fall_terms(term - 1)
        weights[:, place], news = (1, 0) if duration > 0 else (-1, 2), exposures(economy, duration)[2]
        found.on_breakeven[place] = -1 - economy.breakeven.persistence * news, news  # the nominal rate has the first
    return found


def add_rates(assets: Sensitivities, states: States, returns: Floats) -> Floats:
    """Turn own returns, as (years, assets, paths), into what is earned, and give the one-year rate's growth."""
    from pension_core.kernels import revaluing

    paths, by_asset = returns.shape[2], returns.swapaxes(0, 1)
    assert len(states.surprises) == len(returns) and states.paths in (1, paths) and len(by_asset) == assets.bonds.size
    earned, laid_out = np.ascontiguousarray(padded(by_asset), float), States._make(map(in_lanes, states))
    carry = np.empty(earned.shape[1:])
    revaluing.add_rates(assets, laid_out, earned, carry)
    if not np.may_share_memory(earned, returns):
        by_asset[:] = earned[..., :paths]
    return carry[:, :paths]
