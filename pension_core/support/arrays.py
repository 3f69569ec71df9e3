"""Names for the array types that the core passes around."""

from typing import cast

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.intp]
Flags = NDArray[np.bool_]


def single(values: NDArray[np.floating]) -> Floats:
    """In single precision, for work that is bound by memory and needs no more."""
    return cast(Floats, values.astype(np.float32, copy=False))


def finite_or_none(value: float) -> float | None:
    """For JSON, which has no NaN."""
    return float(value) if np.isfinite(value) else None
