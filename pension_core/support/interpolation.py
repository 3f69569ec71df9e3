"""Look up a smooth function of a few factors on many paths, from a small table of it. This loads Numba."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pension_core.support.arrays import Floats, read_only
from pension_core.support.lanes import compiled, inlined


@dataclass(frozen=True)
class Grid:
    """Even `nodes` that span one factor's `values`, by path."""

    nodes: Floats
    values: Floats

    @classmethod
    def over(cls, values: Floats, step: float, most: int) -> "Grid":
        """With nodes no more than `step` apart, if `most` allows. A factor that does not vary has one."""
        low, high = float(values.min()), float(values.max())
        if high - low < 1e-12:
            return cls(np.array([low]), np.array([low]))
        cells = min(int((high - low) / step) + 1, most - 1)
        return cls(np.asarray(low + (high - low) / cells * np.arange(cells + 1), float), values)


def look_up(table: Floats, grids: Sequence[Grid]) -> Floats:
    """Linear interpolation in the log of a positive table, which has an axis for each of up to three grids."""
    varying = [grid for grid in grids if grid.nodes.size > 1]
    logs = np.log(table).reshape([*(grid.nodes.size for grid in varying), 1, 1, 1][:3])
    if not varying:
        return np.asarray(table).reshape(1)
    three = [*varying, varying[0], varying[0]][:3]
    ends, found = np.array([grid.nodes[[0, -1]] for grid in three]), np.empty(varying[0].values.size)
    first, second, third = (read_only(np.ascontiguousarray(grid.values, float)) for grid in three)
    _interpolate(np.ascontiguousarray(logs, float), ends, first, second, third, found)
    return np.asarray(np.exp(found, out=found))


@inlined
def _place(value: float, low: float, scale: float, nodes: int) -> tuple[np.uintp, float]:
    """The node below, and how far past it the value lies."""
    place = (value - low) * scale
    below = min(max(int(place), 0), nodes - 2)
    return np.uintp(below), place - below


@inlined
def _between(low: float, high: float, share: float) -> float:
    return low + (high - low) * share


@compiled
def _interpolate(logs: Floats, ends: Floats, first: Floats, second: Floats, third: Floats, found: Floats) -> None:
    (rows, columns, layers), one = logs.shape, np.uintp(1)
    low, left, front = ends[0, 0], ends[1, 0], ends[2, 0]
    down, across = (rows - 1) / (ends[0, 1] - low), (columns - 1) / (ends[1, 1] - left)
    back = (layers - 1) / (ends[2, 1] - front)
    for path in range(found.size):
        i, x = _place(first[path], low, down, rows)
        if columns == 1:
            found[path] = _between(logs[i, 0, 0], logs[i + one, 0, 0], x)
            continue
        j, y = _place(second[path], left, across, columns)
        k, z = _place(third[path], front, back, layers) if layers > 1 else (np.uintp(0), 0.0)
        near = _between(logs[i, j, k], logs[i + one, j, k], x)
        found[path] = _between(near, _between(logs[i, j + one, k], logs[i + one, j + one, k], x), y)
        if layers > 1:
            near = _between(logs[i, j, k + one], logs[i + one, j, k + one], x)
            far = _between(logs[i, j + one, k + one], logs[i + one, j + one, k + one], x)
            found[path] = _between(found[path], _between(near, far, y), z)
