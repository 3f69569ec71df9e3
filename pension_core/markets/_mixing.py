"""From independent normals to each path's returns in its regime, compiled."""

from pension_core.support.arrays import Floats
from pension_core.support.lanes import BYTES, compiled, filled, get, larger, put, where


@compiled
def mix(
    means: Floats,
    factors: Floats,
    regimes: Floats,
    normals: Floats,
    worst: float,
    returns: Floats,
    year: int,
    near: Floats,
) -> None:
    """Fill a year of `returns`, which is (series, years, paths). The `factors` are lower triangular.

    `near` is room for a few paths' normals, whose own rows compete for the same lines of the cache.
    """
    series, paths = normals.shape
    for at in range(0, paths, BYTES // returns.itemsize):
        regime = get(regimes, (at,))
        for row in range(series):
            put(near, (row, 0), get(normals, (row, at)))
            chosen = regime
            for kind in range(len(means)):
                drawn = filled(regime, means[kind, row])
                for column in range(row + 1):
                    drawn += factors[kind, row, column] * get(near, (column, 0))
                chosen = where(regime >= kind, drawn, chosen)
            put(returns, (row, year, at), larger(worst, chosen))
