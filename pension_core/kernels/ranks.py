"""The value at a given rank, without sorting. Each pass counts what lies either side of a guess, many paths at once."""

import math

from pension_core.kernels.compiler import compiled, inlined
from pension_core.kernels.lanes import BYTES, filled, get, larger, largest, smaller, smallest, summed, where
from pension_core.kernels.records import Floats, Integers

_HUGE = 1e30


@inlined
def _split(values: Floats, row: int, guess: float) -> tuple[int, float, float]:
    """How many are no more than the guess, the largest of those, and the smallest of the rest. NaN is neither."""
    lanes, size = BYTES // values.itemsize, values.shape[1]
    count, below, above = 0, -math.inf, math.inf
    if size >= lanes:
        counts = filled(get(values, (row, 0)), 0)
        lows, highs = counts - math.inf, counts + math.inf
        for at in range(0, size - lanes + 1, lanes):
            some = get(values, (row, at))
            counts = where(guess >= some, counts + 1, counts)
            lows = larger(where(guess >= some, some, -math.inf), lows)
            highs = smaller(where(some > guess, some, math.inf), highs)
        count, below, above = int(summed(counts)), largest(lows), smallest(highs)
    for at in range(size - size % lanes, size):
        if values[row, at] <= guess:
            count, below = count + 1, max(below, values[row, at])
        elif values[row, at] > guess:
            above = min(above, values[row, at])
    return count, below, above


@compiled
def find_ranks(values: Floats, ranks: Integers, found: Floats) -> None:
    """For each row and each of its ranks from 0, that value and the next, as (rows, ranks, 2). NaN ranks last."""
    for row in range(len(values)):
        known, highest, _ = _split(values, row, math.inf)
        bottomless, _, lowest = _split(values, row, -math.inf)
        for place in range(ranks.shape[1]):
            rank, low, high, following = ranks[row, place], -math.inf if bottomless else lowest, highest, math.nan
            under, within, halve = 0, known, False
            while low < high and rank < known:
                share, span = 0.5 if halve else (rank + 0.5 - under) / (within - under), within - under
                guess = values.dtype.type(max(low, -_HUGE) * (1 - share) + min(high, _HUGE) * share)
                count, below, above = _split(values, row, guess if low <= guess < high else low)
                if count > rank:
                    high, within, following = below, count, above
                else:
                    low, under = above, count
                halve = not halve and 2 * (within - under) > span
            found[row, place, 0] = low if rank < known else math.nan
            found[row, place, 1] = low if rank + 1 < within else following
