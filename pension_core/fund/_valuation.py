"""The market value of streams of payments in every year's state: exactly on a few paths, and from tables on many."""

import math
from collections.abc import Iterator

import numpy as np

from pension_core.fund.curve import Curve
from pension_core.fund.economy import FURTHEST, Economy, Factor
from pension_core.fund.plan import Plan
from pension_core.fund.schedule import schedule
from pension_core.kernels.records import States, Worth
from pension_core.support.arrays import Floats, Integers, padded, read_only
from pension_core.support.memo import memo

_FEW_PATHS = 128  # up to here, discounting each payment on each path is no slower than a table
_ERROR, _LEVEL_ALONE_ERROR = 5e-5, 2e-8  # of a table, as a share of the value
_MOST_NODES, _MOST_AT_ONCE = 4097, 4_000_000  # on one axis, and in all the tables held
_FLOOR_STEP = 0.004  # the floor bends the value more sharply than any factor does
_LEAST_SPAN = 5  # standard deviations, so that nearly every view of the markets needs the same tables


def worth(plan: Plan, curve: Curve, economy: Economy, states: States) -> Iterator[Worth]:
    """Yield the market value of the plan's payments in each year's state, exactly or as tables.

    All the years come at once, unless rates swing so widely that their tables would fill the memory.
    """
    years, first = len(states.surprises), 0
    if states.paths > _FEW_PATHS:
        factors = zip(_factors(economy), (states.level, states.slope, states.breakeven), strict=True)
        spans = np.stack([_spans(factor, moves) for factor, moves in factors], axis=1)
        while first <= years:
            tables = _tables(plan, curve, economy, spans, states.shift[:, 0], first)
            yield tables
            first = tables.end
        return
    terms, streams = _discounted(plan, curve, years)
    prices = np.exp(-economy.fall(terms, states.level[..., None], states.slope[..., None], states.shift[..., None]))
    exact = np.zeros((*streams.shape[:3], states.paths))
    exact[:, :, 0] = streams[:, :, 0] @ prices.swapaxes(1, 2)
    if streams[:, :, 1].any():
        growth = plan.increases.expected(terms, states.breakeven if states.breakeven.any() else 0.0)
        exact[:, :, 1] = streams[:, :, 1] @ (prices * growth).swapaxes(1, 2)
    yield _worth(padded(exact), np.zeros(0), np.zeros(exact.shape[:3], np.intp), np.zeros((0, 3, 3)), 0, years + 1)


def _worth(exact: Floats, logs: Floats, starts: Integers, axes: Floats, first: int, end: int) -> Worth:
    """Return the record with read-only, contiguous arrays, so that the compiler sees one type whether or not it is
    cached.
    """
    return Worth._make([*(read_only(np.ascontiguousarray(array)) for array in (exact, logs, starts, axes)), first, end])


def _factors(economy: Economy) -> tuple[Factor, Factor, Factor]:
    return economy.level, economy.slope, economy.breakeven


def _discounted(plan: Plan, curve: Curve, years: int) -> tuple[Floats, Floats]:
    """Return the terms, and today's value of each payment as (years + 1, streams, fixed and indexed, terms)."""
    payments = schedule(plan, years)
    streams = [payments.owed] if np.array_equal(payments.carried, payments.owed) else [payments.carried, payments.owed]
    return payments.terms, np.stack(streams, axis=1) * curve.discount(payments.terms)


def _spans(factor: Factor, moves: Floats) -> Floats:
    """Return the lowest and the highest node of a table that holds every path's `moves` of a factor, as (years
    + 1, 2).
    """
    low, high = moves.min(axis=1), moves.max(axis=1)
    actual, deviation = np.maximum(high, -low), np.sqrt(factor.variance(np.arange(len(moves))))
    whole = np.maximum(np.ceil(actual / np.maximum(deviation, 1e-12)), _LEAST_SPAN) * deviation
    furthest = np.maximum(np.minimum(whole, FURTHEST), actual)
    return np.where(high - low < 1e-12, low, [-furthest, furthest]).T


@memo
def _tables(plan: Plan, curve: Curve, economy: Economy, spans: Floats, shifts: Floats, first: int) -> Worth:
    """Return tables of the payments' log value by state, from the year `first` for as many years as fit in memory."""
    terms, streams = _discounted(plan, curve, len(spans) - 1)
    logs, size, end = [np.zeros(0)], 0, len(spans)
    starts, axes = np.full(streams.shape[:3], -1, np.intp), np.zeros((len(spans), 3, 3))
    for year in (year for year in range(first, end) if streams[year].any()):
        if size > _MOST_AT_ONCE:
            end = year
            break
        count = np.flatnonzero(streams[year].any(axis=(0, 1))).max() + 1
        due, values = terms[:count], streams[year, ..., :count]
        levels, slopes, outlooks = nodes = _nodes(plan, economy, spans[year], due, values.sum(axis=(0, 1)))
        axes[year] = [(axis[0], (axis.size - 1) / (axis[-1] - axis[0] or 1), axis.size) for axis in nodes]
        prices = economy.price_grid(due, levels, slopes, shifts[year]).reshape(-1, count)
        growth = plan.increases.expected(due, outlooks) if values[:, 1].any() else 1.0
        for stream, indexed in np.argwhere(values.any(axis=2)):
            logs.append(np.log(prices @ (values[stream, indexed] * (growth if indexed else 1.0)).T).ravel())
            starts[year, stream, indexed], size = size, size + logs[-1].size
    return _worth(np.zeros((0, 0, 0, 0)), np.concatenate(logs), starts, axes, first, end)


def _nodes(plan: Plan, economy: Economy, spans: Floats, terms: Floats, values: Floats) -> list[Floats]:
    """Return the nodes of a table along the level, the slope and expected inflation, close enough to keep its error
    small.

    The log of a value bends by the variance of a factor's reach, and a chord errs by that times step^2 / 8.
    """
    widest = 1.0 if economy.floor is None else _FLOOR_STEP
    weights = values / values.sum()
    nodes = []
    errors = (_ERROR if np.ptp(spans[1:], axis=1).any() else _LEVEL_ALONE_ERROR, _ERROR, _ERROR)
    steps = (widest, 3 * widest, _FLOOR_STEP if plan.increases.limited else 1.0)
    for factor, (low, high), error, step in zip(_factors(economy), spans, errors, steps, strict=True):
        reach = factor.reach(terms)
        bend = max(float(weights @ (reach - weights @ reach) ** 2), 1e-9)
        cells = math.ceil((high - low) / min((8 * error / bend) ** 0.5, step))
        nodes.append(np.linspace(low, high, min(cells + 1, _MOST_NODES)))
    return nodes
