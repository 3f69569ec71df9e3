"""The compute core of the pension dashboard. The names below are its whole public interface."""

from pension_core.analyses.catalogue import run
from pension_core.errors import DashboardError, InfeasibleError, InputError, SolverError
from pension_core.study.changes import change
from pension_core.study.file import load_study, save_study
from pension_core.study.record import Study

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
