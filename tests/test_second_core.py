"""Work that is shared between two threads, and memory that is used again, change no figure."""

import itertools
import json
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from pension_core import change, load_study, run
from pension_core.basis import Basis
from pension_core.basis.world import futures
from pension_core.fund import wealth
from pension_core.strategies.contributions import FundingPolicy
from pension_core.strategies.engine import project
from pension_core.support import cores
from pension_core.support.memo import forget
from pension_core.support.room import room


@pytest.mark.parametrize("question", ["allocation", "funding", "tracking"])
def test_an_answer_is_the_same_to_the_last_digit_on_one_core_or_two(monkeypatch, question):
    study, answers = change(load_study("uk-closed-scheme"), {"simulation.paths": 5000, "tracking.horizon": 5}), []
    monkeypatch.setattr(cores, "_WORTH_SHARING", 1)
    for count in (1, 2):
        monkeypatch.setattr(cores, "_CORES", count)
        forget()
        answers.append(json.dumps(run(question, study)))
    assert answers[0] == answers[1]


def test_nobody_waits_for_a_second_core_that_is_busy(monkeypatch):
    monkeypatch.setattr(cores, "_CORES", 2)
    busy, free, joined = threading.Event(), threading.Event(), []
    long_task = cores.ahead(lambda: (busy.set(), free.wait(60))[1])
    busy.wait(60)
    cores.in_turns(lambda _, second: joined.append(second), 10**9)
    assert joined == [False] and cores.in_order([cores.ahead(lambda n=n: n) for n in range(3)]) == [0, 1, 2]
    free.set()
    assert long_task() is True


def test_a_task_that_fails_ahead_fails_for_its_caller():
    with pytest.raises(ZeroDivisionError):
        cores.ahead(lambda: 1 / 0)()


def test_a_program_that_can_start_no_thread_does_the_work_itself(monkeypatch):
    with ThreadPoolExecutor(1) as ended:
        monkeypatch.setattr(cores, "_helper", ended)
    assert cores.ahead(threading.current_thread)() is threading.current_thread()


def test_memory_is_used_again_only_once_every_view_of_it_has_gone():
    first = room((3, 54_321))
    address, view = first.ctypes.data, first[1].reshape(-1, 1).T
    view[:] = 7
    del first
    second = room((3, 54_321))
    second[:] = 0
    assert second.ctypes.data != address and (view == 7).all()
    del view
    assert room((54_321, 6), np.float32).ctypes.data == address


@pytest.mark.parametrize("paths", [1, 700])
def test_either_thread_can_carry_on_from_the_others_year(monkeypatch, paths):
    basis = Basis(change(load_study("boyd-yin"), {"simulation.paths": 1000}))
    case = futures(basis.world, True).only(slice(paths)), basis.opening, basis.rule, basis.policy
    alone, turn = project(*case), itertools.cycle([True, False])
    monkeypatch.setattr(wealth, "in_turns", lambda work, _: work(np.zeros(1, np.intp), next(turn)))
    monkeypatch.setattr(FundingPolicy, "calls", lambda _, past: 0 * past.assets)  # so that it is asked each year
    assert np.array_equal(project(*case).assets, alone.assets)
