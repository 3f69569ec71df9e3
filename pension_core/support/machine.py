"""How the dashboard uses the machine that it runs on."""

import ctypes
import gc
import os
import platform
import sys
import threading
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any

from platformdirs import user_data_path
from threadpoolctl import threadpool_limits

LOOPBACK = "127.0.0.1"
LOCAL_NAMES = ("localhost", LOOPBACK, "::1")
STUDY_VARIABLE = "PENSION_DASHBOARD_STUDY"
BROWSER_COOKIE = "pension_dashboard_browser"
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8
_BLOCK_BYTES, _SPARE_BYTES = 16 * 2**20, 160 * 2**20  # the second is what the largest example's Outlook takes in a move
_GROWN_BYTES = 704 * 2**20  # readying any more could take a server with many users over 1 GB
_busy_threads: set[int] = set()  # those that are answering, or readying memory
_TURNS, _LONGEST_WAIT = threading.Semaphore(2), 5.0
_GLIBC = platform.libc_ver()[0] == "glibc"
_ANSWERS_TO_A_FULL_SWEEP = 10
_answers, _modules_seen = count(), 0
SHARED_WARNING = (
    "Warning: other machines can reach this dashboard. It has no sign-in and no encryption of its own, and anyone who "
    "opens it sees the study that it was started with. No recovery copies are kept. See docs/using/privacy.md."
)


def serves_others(address: str | None, names: Collection[str]) -> bool:
    """Return whether other machines can reach a server at this address, directly or through a proxy.

    `names` are the hosts that it answers to, and none means any.
    """
    return not names or not {address, *names} <= set(LOCAL_NAMES)


def data_folder() -> Path:
    """Return the folder in which the dashboard keeps this user's own files."""
    return Path(os.environ.get("PENSION_DASHBOARD_HOME") or user_data_path("pension-dashboard", appauthor=False))


def share_one_heap() -> None:
    """Make all threads share one glibc heap, so that each session does not keep a heap of freed arrays of its own.

    The one heap keeps some freed memory at hand, since an array in fresh pages takes several times as long to fill.
    Call it before any thread starts: the heaps that exist by then are handed to later threads in turn.
    """
    if _GLIBC:
        settings = {
            _M_ARENA_MAX: 1,
            _M_MMAP_THRESHOLD: 2 * _BLOCK_BYTES,
            _M_TRIM_THRESHOLD: _SPARE_BYTES + _BLOCK_BYTES,
        }
        for setting, value in settings.items():
            ctypes.CDLL(None).mallopt(setting, value)


def use_one_thread() -> None:
    """Limit linear algebra to one thread.

    The matrices here are so thin that more threads only slow them. It also keeps the order of every sum the same.
    """
    for library in ("OPENBLAS", "MKL", "BLIS"):  # for those that are not loaded yet
        os.environ[f"{library}_NUM_THREADS"] = "1"
    threadpool_limits(1, "blas")


def spare_the_collector() -> None:
    """Make Python's garbage collector run less often.

    At the usual threshold of 700 it runs many times within one answer, and takes a tenth of the imports' time.
    """
    gc.set_threshold(50_000)


@contextmanager
def answering() -> Iterator[None]:
    """Wait for a turn to work out a page, and free its memory afterwards.

    Two pages are worked out at once, since more would be no sooner and each takes memory. A long one holds up the
    others for a few seconds at most.
    """
    crowded = not _TURNS.acquire(blocking=False)
    has_turn = not crowded or _TURNS.acquire(timeout=_LONGEST_WAIT)
    try:
        with _counted_as_busy():
            yield
    finally:
        if has_turn:
            _TURNS.release()
        _free_cycles()
        if crowded and _GLIBC:  # answers side by side leave the heap full of holes
            ctypes.CDLL(None).malloc_trim(0)
        elif _GLIBC:
            threading.Thread(target=_ready_spare_memory, daemon=True).start()


def _ready_spare_memory() -> None:
    """Touch some free memory between answers, so that the next one does not wait for the system to supply it.

    A growing server needs fresh pages for each answer, which on a virtual machine can double its time. The touching
    stops when an answer begins, and for good once the server has reached `_GROWN_BYTES`.
    """
    import resource  # which Windows lacks

    import numpy as np  # which `--help` must not load

    blocks: list[Any] = []
    with _counted_as_busy():
        while len(_busy_threads) == 1 and len(blocks) < _SPARE_BYTES // _BLOCK_BYTES:
            if 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss > _GROWN_BYTES:
                return
            blocks.append(np.empty(_BLOCK_BYTES, np.uint8))
            blocks[-1][::4096] = 0


@contextmanager
def _counted_as_busy() -> Iterator[None]:
    _busy_threads.add(threading.get_ident())
    try:
        yield
    finally:
        _busy_threads.discard(threading.get_ident())


def _free_cycles() -> None:
    """Collect the reference cycles that SciPy's solvers leave behind, which hold on to whole sets of scenarios.

    Usually only the newer objects are searched. What outlives the import of a library is set aside for good.
    """
    global _modules_seen
    gc.collect(1 if next(_answers) % _ANSWERS_TO_A_FULL_SWEEP else 2)
    if len(sys.modules) != _modules_seen:
        _modules_seen = len(sys.modules)
        gc.collect()
        gc.freeze()
