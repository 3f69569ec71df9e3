"""Look up a smooth function of a few factors on many paths, from a small table of it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pension_core.support.arrays import Floats, Integers


@dataclass(frozen=True)
class Grid:
    """Even `nodes` that span one factor. Each path is a `fraction` of a step past the node `below` it."""

    nodes: Floats
    below: Integers
    fraction: Floats

    @classmethod
    def over(cls, values: Floats, step: float, most: int) -> "Grid":
        """With nodes no more than `step` apart, if `most` allows. A factor that does not vary has one."""
        low, high = float(values.min()), float(values.max())
        if high - low < 1e-12:
            return cls(np.array([low]), np.zeros(1, dtype=np.intp), np.zeros(1))
        cells = min(int((high - low) / step) + 1, most - 1)
        place = (values - low) * (cells * (1 - 1e-12) / (high - low))
        below = place.astype(np.intp)
        return cls(np.linspace(low, high, cells + 1), below, place - below)


def look_up(table: Floats, grids: Sequence[Grid]) -> Floats:
    """Linear interpolation in the log of a positive table, which has an axis for each grid."""
    logs = np.log(table).ravel()
    strides = np.cumprod([1, *table.shape[:0:-1]])[::-1]
    varying = [(grid, int(stride)) for grid, stride in zip(grids, strides, strict=True) if grid.nodes.size > 1]
    corners = sum((grid.below * stride for grid, stride in varying), np.zeros(1, dtype=np.intp))

    def between(offset: int, axis: int) -> Floats:
        if axis == len(varying):
            return np.asarray(logs[offset:].take(corners))
        grid, stride = varying[axis]
        low, high = between(offset, axis + 1), between(offset + stride, axis + 1)
        high -= low
        high *= grid.fraction
        high += low
        return high

    return np.asarray(np.exp(between(0, 0)))
