from dataclasses import dataclass

import numpy as np

from pension_core.support import memo


@dataclass(frozen=True)
class Large:
    values: np.ndarray
    derived_bytes: int = 40_000


def test_the_two_large_results_in_use_stay_though_together_they_pass_the_budget(monkeypatch):
    memo.forget()
    monkeypatch.setattr(memo, "_BUDGET_BYTES", 100_000)
    built = []

    def large(name):
        return memo.recall((name,), lambda: built.append(name) or Large(np.zeros(4000)))

    for number in range(50):
        large("fitted"), large("fresh"), memo.recall((number,), lambda: np.zeros(500))
    assert built == ["fitted", "fresh"]
    large("other"), large("fresh"), large("fitted")
    assert built[2:] == ["other", "fitted"]
    memo.forget()
