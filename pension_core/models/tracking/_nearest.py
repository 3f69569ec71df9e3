"""For each path, the set of holdings whose conditions of optimality it meets best, compiled."""

import math

from pension_core.support.arrays import Floats
from pension_core.support.lanes import BYTES, compiled, filled, get, larger, put, smaller, smallest, where


@compiled
def choose(conditions: Floats, held: Floats, wanted: Floats, enough: float, room: Floats, found: Floats) -> None:
    """`conditions` is (sets, holdings, wanted and one). Each is a weight if `held`, and none may be below zero.

    `found` gets the weights, and then the lowest of the conditions. The search ends once that is `enough`.
    """
    size, paths = wanted.shape
    for at in range(0, paths, BYTES // wanted.itemsize):
        best = filled(get(wanted, (0, at)), -math.inf)
        for option in range(len(conditions)):
            lowest = filled(best, math.inf)
            for row in range(size + 1):
                value = filled(best, conditions[option, row, size])
                for column in range(size):
                    value += conditions[option, row, column] * get(wanted, (column, at))
                lowest = smaller(lowest, value)
                put(room, (row, 0), held[option, row] * larger(value, 0))
            for row in range(size + 1):
                put(found, (row, at), where(lowest > best, get(room, (row, 0)), get(found, (row, at))))
            best = larger(lowest, best)
            if smallest(best) > enough:
                break
        put(found, (size + 1, at), best)
