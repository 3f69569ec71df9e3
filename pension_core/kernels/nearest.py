"""For each path, the set of binding limits whose conditions of optimality it meets best, compiled."""

import math

from pension_core.kernels.compiler import compiled
from pension_core.kernels.lanes import DOUBLES, filled, get_doubles, larger, pick, put, smaller, smallest, where
from pension_core.kernels.records import Floats


@compiled
def choose(conditions: Floats, weights: Floats, factors: Floats, enough: float, found: Floats) -> None:
    """A set's `conditions`, none of which may be below zero, and its `weights` are linear in the `factors` and in one.

    `found` gets the mix with cash last, the set, and the lowest of its conditions. The search ends once that is
    `enough`.
    """
    (count, paths), size = factors.shape, weights.shape[1]
    for at in range(0, paths, DOUBLES):
        chosen = filled(get_doubles(factors, (0, at)), 0)
        best = chosen - math.inf
        for option in range(len(conditions)):
            lowest = filled(best, math.inf)
            for row in range(conditions.shape[1]):
                value = filled(best, conditions[option, row, count])
                for column in range(count):
                    value += conditions[option, row, column] * get_doubles(factors, (column, at))
                lowest = smaller(lowest, value)
            chosen, best = where(lowest > best, option, chosen), larger(lowest, best)
            if smallest(best) > enough:
                break
        places, total = chosen * (size * (count + 1)), filled(best, 0)
        for row in range(size):
            weight = pick(weights, row * (count + 1) + count, places)
            for column in range(count):
                weight += pick(weights, row * (count + 1) + column, places) * get_doubles(factors, (column, at))
            put(found, (row, at), larger(weight, 0))
            total += larger(weight, 0)
        for row in range(size):
            put(found, (row, at), get_doubles(found, (row, at)) / larger(total, 1))
        put(found, (size, at), larger(1 - total, 0))
        put(found, (size + 1, at), chosen)
        put(found, (size + 2, at), best)
