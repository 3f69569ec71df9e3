"""What a check against a paper records."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Check:
    """A number, with the `tolerance` within which it agrees, or a finding in words. `why` explains a difference."""

    figure: str
    published: float | str
    ours: float | str
    agrees: bool
    tolerance: float | None = None
    why: str = ""

    @property
    def difference(self) -> float | None:
        if isinstance(self.published, str) or isinstance(self.ours, str):
            return None
        return self.ours - self.published


@dataclass(frozen=True)
class Group:
    """Checks that share a unit, and the number of `decimals` that shows them. `basis` says how ours are made."""

    title: str
    decimals: int
    checks: Sequence[Check]
    basis: str = ""


@dataclass(frozen=True)
class Paper:
    """`unchecked` gives what could not be checked, and what it would take."""

    model: str
    source: str
    groups: Sequence[Group]
    unchecked: Sequence[tuple[str, str]]

    @property
    def checks(self) -> list[Check]:
        return [check for group in self.groups for check in group.checks]


def number(figure: str, published: float, ours: float, tolerance: float, why: str = "") -> Check:
    agrees = bool(abs(ours - published) <= tolerance)
    return Check(figure, float(published), float(ours), agrees, float(tolerance), "" if agrees else why)


def finding(figure: str, published: str, ours: str, holds: object, why: str = "") -> Check:
    return Check(figure, published, ours, bool(holds), why="" if holds else why)


def table(
    rows: Sequence[str], columns: Sequence[str], published: Any, ours: Any, tolerance: Any, why: str = ""
) -> list[Check]:
    """One check for each cell that the paper fills."""
    theirs, mine, room = np.broadcast_arrays(np.array(published, dtype=float), ours, tolerance)
    return [
        number(f"{rows[row]}: {columns[column]}", theirs[row, column], mine[row, column], room[row, column], why)
        for row, column in np.argwhere(~np.isnan(theirs)).tolist()
    ]
