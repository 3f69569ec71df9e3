"""The second core. No result depends on whether it was free."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import TypeVar

import numpy as np

from pension_core.support.arrays import Integers

_R = TypeVar("_R")
_WORTH_SHARING = 150_000  # paths times years, in double precision: less is done before a second thread has woken
_CORES = os.cpu_count() or 1
_helper = ThreadPoolExecutor(1, "second-core")


def ahead(task: Callable[[], _R]) -> Callable[[], _R]:
    """Start a task on the second core, and give a function to call once for its result.

    That does the task itself if the second core has not got to it. Only compiled code and large arrays gain by this.
    """
    started = _start(task)
    return lambda: task() if started is None or started.cancel() else started.result()


def in_order(waiting: Sequence[Callable[[], _R]]) -> list[_R]:
    """The results of tasks that were started `ahead`. The second core works from the first, and this from the last."""
    return [result() for result in reversed(waiting)][::-1]


def in_turns(work: Callable[[Integers, bool], None], size: int) -> None:
    """Run compiled `work` of this `size`, which claims blocks of paths from the given turns until none is left.

    A second thread joins in if it can, and is told that it is the second. The first never waits for it to start.
    """
    turns = np.zeros(1, np.intp)
    second = _start(partial(work, turns, True)) if size >= _WORTH_SHARING else None
    work(turns, False)
    if second and not second.cancel():
        second.result()


def _start(task: Callable[[], _R]) -> Future[_R] | None:
    try:
        return _helper.submit(task) if _CORES > 1 else None
    except RuntimeError:  # the program is ending, or may start no thread
        return None


def _after_fork() -> None:
    """The second thread is not copied, and what was queued for it would wait for ever."""
    global _helper
    _helper = ThreadPoolExecutor(1, "second-core")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
