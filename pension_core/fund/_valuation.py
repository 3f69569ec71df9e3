"""The market value of streams of payments, on many paths at once."""

import numpy as np

from pension_core.fund.economy import Economy, Factor, States
from pension_core.fund.plan import Plan
from pension_core.support.arrays import Floats

_FEW_PATHS = 128  # up to here, discounting each payment on each path is no slower than a table
_ERROR, _LEVEL_ALONE_ERROR = 5e-5, 2e-8  # of a table, as a share of the value
_MOST_NODES = 2049
_FLOOR_STEP = 0.004  # the floor bends the value more sharply than any factor does


def market_values(plan: Plan, economy: Economy, states: States, year: int, terms: Floats, streams: Floats) -> Floats:
    """From (streams, fixed and indexed, terms) to (streams, fixed and indexed, paths), before past increases."""
    count = np.flatnonzero(streams.any(axis=(0, 1))).max(initial=0) + 1
    terms, streams = terms[:count], streams[..., :count] * plan.market_curve.discount(terms[:count])
    level, slope, shift, breakeven = (one[year] for one in (states.level, states.slope, states.shift, states.breakeven))
    values = np.zeros((*streams.shape[:2], states.paths))
    if states.paths <= _FEW_PATHS:
        prices = np.exp(-economy.fall(terms, level[:, None], slope[:, None], shift[:, None]))
        values[:, 0] = streams[:, 0] @ prices.T
        values[:, 1] = streams[:, 1] @ (prices * plan.increases.expected(terms, breakeven)).T
        return values
    if not streams.any():
        return values

    from pension_core.support.interpolation import Grid, look_up

    def grid(factor: Factor, moves: Floats, error: float, widest: float = 1.0) -> Grid:
        """The log of a value bends by the variance of the factor's reach, and a chord errs by that times step^2 / 8."""
        weights, reach = streams.sum(axis=(0, 1)) / streams.sum(), factor.reach(terms)
        bend = max(float(weights @ (reach - weights @ reach) ** 2), 1e-9)
        return Grid.over(moves, min((8 * error / bend) ** 0.5, widest), _MOST_NODES)

    alone, widest = slope.size == breakeven.size == 1, 1.0 if economy.floor is None else _FLOOR_STEP
    levels = grid(economy.level, level, _LEVEL_ALONE_ERROR if alone else _ERROR, widest)
    slopes = grid(economy.slope, slope, _ERROR, 3 * widest)
    prices = economy.price_grid(terms, levels.nodes, slopes.nodes, shift[0])
    for place in np.flatnonzero(streams[:, 0].any(axis=1)):
        values[place, 0] = look_up(prices @ streams[place, 0], [levels, slopes])
    if streams[:, 1].any():
        outlooks = grid(economy.breakeven, breakeven, _ERROR, _FLOOR_STEP if plan.increases.limited else 1.0)
        growth = plan.increases.expected(terms, outlooks.nodes)
        for place in np.flatnonzero(streams[:, 1].any(axis=1)):
            values[place, 1] = look_up(prices @ (streams[place, 1] * growth).T, [levels, slopes, outlooks])
    return values
