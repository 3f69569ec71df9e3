"""The compute core of the pension dashboard. The names below are its whole public interface."""

import importlib
from typing import TYPE_CHECKING

from pension_core.errors import DashboardError, InfeasibleError, InputError, SolverError

__all__ = [
    "DashboardError",
    "InfeasibleError",
    "InputError",
    "SolverError",
    "Study",
    "change",
    "load_study",
    "run",
    "save_study",
]

if TYPE_CHECKING:
    from pension_core.analyses.catalogue import run
    from pension_core.study.changes import change
    from pension_core.study.file import load_study, save_study
    from pension_core.study.record import Study
else:  # each is loaded when first used, since importing any module of the package runs this file
    _HOMES = {
        "Study": "study.record",
        "change": "study.changes",
        "load_study": "study.file",
        "run": "analyses.catalogue",
        "save_study": "study.file",
    }

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
