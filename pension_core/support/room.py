"""Large arrays, in memory that has been used before. Fresh pages take several times as long to fill.

An answer needs the same sizes as the one before it, but runs in a new thread, which may be given another heap.
"""

import math
import weakref
from contextlib import suppress

import numpy as np
from numpy.typing import DTypeLike

from pension_core.support.arrays import Floats

_LEAST_BYTES, _MOST_SPARE_BYTES = 2**19, 128 * 2**20


class _Block:
    def __init__(self, size: int) -> None:
        self.size, self.memory = size, np.empty(size, np.uint8)


# Oldest first. An array can die at any point in any thread, so this is changed by single steps, and has no lock.
_spare: list[_Block] = []


def room(shape: tuple[int, ...], kind: DTypeLike = float) -> Floats:
    """As `numpy.empty`. Its memory is used again once the array and every view of it have gone."""
    size = math.prod(shape) * np.dtype(kind).itemsize
    if not _LEAST_BYTES <= size <= _MOST_SPARE_BYTES // 2:
        return np.empty(shape, kind)
    block = _take(size)
    array = np.frombuffer(block.memory.data, kind)
    weakref.finalize(array, _give_back, block).atexit = False
    return array.reshape(shape)


def let_go() -> None:
    """Of all the spare memory."""
    _spare.clear()


def _take(size: int) -> _Block:
    for block in reversed(_spare.copy()):
        if block.size == size:
            with suppress(ValueError):  # another thread came first
                _spare.remove(block)
                return block
    return _Block(size)


def _give_back(block: _Block) -> None:
    _spare.append(block)
    with suppress(IndexError):
        while sum(one.size for one in _spare.copy()) > _MOST_SPARE_BYTES:
            _spare.pop(0)
