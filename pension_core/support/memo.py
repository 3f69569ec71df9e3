"""One cache for pure functions, keyed on the whole content of their arguments and bounded in bytes.

Decorate a function whose arguments are the few inputs that it depends on, so that a slider recomputes only what it
moves. Results are shared between callers, so their arrays are made read-only. A result that will go on to derive and
keep more arrays says how much in `derived_bytes`. The last two such results are kept however large they are, since one
answer asks for them again and again.
"""

import dataclasses
import functools
import hashlib
import os
import pickle
import threading
from collections import OrderedDict
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any, ParamSpec, TypeVar, cast

import numpy as np

_BUDGET_BYTES = 384 * 2**20  # the endgame asks for most: four sets of scenarios, some 320 MB on the US example
_OVERHEAD_BYTES = 200

_P = ParamSpec("_P")
_R = TypeVar("_R")

# How to pickle a type for its digest. An array's own pickle also records its layout and whether it can be written to.
_AS_CONTENT: dict[type, Callable[[Any], Any]] = {
    np.ndarray: lambda array: (tuple, ((array.shape, array.dtype.str, array.tobytes()),))
}

_lock = threading.Lock()
_entries: OrderedDict[bytes, tuple[Any, int]] = OrderedDict()
# The last two results with `derived_bytes` to be asked for, each with the bytes of other results kept since then.
_in_use: dict[bytes, int] = {}
_held_bytes = 0
if hasattr(os, "register_at_fork"):  # a child must not be born with the lock held by a thread that it does not have
    os.register_at_fork(before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release)


def memo(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Cache a pure function's results, dropping the least recently used when the cache is full."""

    @functools.wraps(function)
    def remembered(*args: _P.args, **kwargs: _P.kwargs) -> _R:
        return recall((function.__module__, function.__qualname__, args, kwargs), lambda: function(*args, **kwargs))

    return remembered


def recall(inputs: tuple[object, ...], compute: Callable[[], _R]) -> _R:
    """Return the result that is cached under these `inputs`, or else `compute` it and cache it.

    The inputs must name everything that the result depends on.
    """
    key = digest(*inputs)
    with _lock:
        if key in _entries:
            _entries.move_to_end(key)
            cached: _R = _entries[key][0]
            _note_use(key, cached)
            return cached
    result = compute()
    _keep(key, result)
    return result


class Keyed:
    """A frozen dataclass that is often part of a key, and so works out its digest once."""

    def __init_subclass__(cls) -> None:
        _AS_CONTENT[cls] = lambda record: (tuple, ((record.content,),))

    @functools.cached_property
    def content(self) -> bytes:
        """Return the digest of the record's type and fields."""
        return digest(type(self), *(getattr(self, field.name) for field in dataclasses.fields(cast(Any, self))))

    @functools.cached_property
    def frozen_bytes(self) -> int:
        """Make the record's arrays read-only and return roughly their bytes. This is done once for each record."""
        return _freeze(self, afresh=True)


def forget() -> None:
    """Empty the cache, so that a benchmark measures real work."""
    global _held_bytes
    with _lock:
        _entries.clear()
        _in_use.clear()
        _held_bytes = 0


def digest(*values: object) -> bytes:
    """Return a hash of the values, which is the same for the same content and otherwise different."""
    hashed = hashlib.sha256()
    pickler = pickle.Pickler(SimpleNamespace(write=hashed.update))
    pickler.dispatch_table = _AS_CONTENT
    pickler.fast = True  # equal values give equal bytes, whichever of them are the same object
    pickler.dump(values)
    return hashed.digest()


def _keep(key: bytes, result: object) -> None:
    """Store a result, unless it is too large, and drop older ones if the cache is then over its budget."""
    global _held_bytes
    size = _OVERHEAD_BYTES + _freeze(result)
    with _lock:
        too_large = size > _BUDGET_BYTES // 2 and not hasattr(type(result), "derived_bytes")
        if too_large or key in _entries:
            return
        size += getattr(result, "derived_bytes", 0)
        _note_use(key, result)
        if key not in _in_use:
            _age_those_in_use(size)
        _entries[key] = (result, size)
        _held_bytes += size
        if hasattr(type(result), "cached_part"):
            _held_bytes -= _stop_counting(cast(Any, result).cached_part)
        if _held_bytes > _BUDGET_BYTES:
            _make_room()


def _stop_counting(part: object) -> int:
    """Count no more bytes for a cached `part` that a newer result holds whole, and return those that were counted.

    It is used only to make such results, so it is dropped before the last of them.
    """
    for key, (value, size) in _entries.items():
        if value is part:
            _entries[key] = (value, _OVERHEAD_BYTES)
            return size - _OVERHEAD_BYTES
    return 0


def _note_use(key: bytes, result: object) -> None:
    """Mark a result that has `derived_bytes` as one of the last two such to be asked for."""
    if hasattr(type(result), "derived_bytes"):
        _in_use.pop(key, None)
        _in_use[key] = 0
        if len(_in_use) > 2:
            del _in_use[next(iter(_in_use))]


def _age_those_in_use(size: int) -> None:
    """Add `size` new bytes to each protected result's age, and stop protecting any that is older than the budget.

    A result that went unused while so many others came belongs to a page that has been left.
    """
    for key in list(_in_use):
        _in_use[key] += size
        if _in_use[key] > _BUDGET_BYTES:
            del _in_use[key]


def _make_room() -> None:
    """Drop the least recently used results until the cache fits its budget.

    An answer keeps asking for both sets of scenarios. If they leave too little room, the budget grows to keep them.
    """
    global _held_bytes
    budget = max(_BUDGET_BYTES, sum(_entries[key][1] for key in _in_use) + 3 * _BUDGET_BYTES // 8)
    while _held_bytes > budget:
        oldest = next(key for key in _entries if budget == _BUDGET_BYTES or key not in _in_use)
        _held_bytes -= _entries.pop(oldest)[1]
        _in_use.pop(oldest, None)


def _freeze(value: object, afresh: bool = False, seen: set[int] | None = None) -> int:
    """Make every array within `value` read-only, and return roughly the bytes that it holds.

    A part that it refers to more than once, and so is already `seen`, counts only the first time.
    """
    if value is None or isinstance(value, (float, int, str)):
        return _OVERHEAD_BYTES
    seen = set() if seen is None else seen
    if isinstance(value, np.ndarray):
        value.flags.writeable = False
        known = id(value) in seen
        seen.add(id(value))
        return _OVERHEAD_BYTES + (0 if known else max(value.nbytes, getattr(value.base, "nbytes", 0)))
    if isinstance(value, Keyed) and not afresh:
        return value.frozen_bytes
    if dataclasses.is_dataclass(value):
        value = [getattr(value, field.name) for field in dataclasses.fields(value)]
    elif isinstance(value, dict):
        value = list(value.values())
    parts = value if isinstance(value, list | tuple) else ()
    return _OVERHEAD_BYTES + sum(_freeze(part, seen=seen) for part in parts)
