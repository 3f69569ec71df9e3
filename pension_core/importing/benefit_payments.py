"""A table as yearly benefit payments."""

import datetime
from collections.abc import Sequence

import numpy as np

from pension_core.errors import InputError
from pension_core.importing._layout import TOTAL
from pension_core.importing.questions import Dialogue
from pension_core.importing.tables import Table
from pension_core.support.arrays import Floats, Integers

_LONGEST = 150


def likely_columns(table: Table) -> list[str]:
    """A column of totals stands for the others."""
    return [name for name in table.columns if TOTAL.search(name)][-1:] or list(table.columns)


def years_of(table: Table) -> Floats:
    """Each row's calendar year or projection year."""
    if table.dates is not None:
        return table.dates.astype("datetime64[Y]").astype(float) + 1970
    if table.numbers is None or (table.numbers != np.floor(table.numbers)).any() or table.numbers[0] < 0:
        raise InputError(
            f"{table.name} has no years. Put whole years, such as 1, 2, 3 or 2026, 2027, in its first column."
        )
    return table.numbers


def likely_first_year(table: Table, valued_on: datetime.date | None) -> int:
    """The calendar year whose end is nearest to a year after the valuation, or else the first with a payment due."""
    years = years_of(table)
    if table.dates is not None:
        coming = valued_on and valued_on.year + (valued_on.month > 6)
        return coming if coming and coming in years else int(years[0])
    nothing_today = years[0] == 0 and years.size > 1 and not np.nansum([column[0] for column in table.columns.values()])
    return int(years[1 if nothing_today else 0])


def cash_flows(table: Table, columns: Sequence[str], first_year: int | None, dialogue: Dialogue) -> Floats:
    """The sum of some columns, from year 1. `first_year` is the table's name for that year."""
    names, years = list(dict.fromkeys(map(table.column, columns))), years_of(table)
    if not names:
        raise InputError(f"No column of {table.name} is chosen. Choose those to add up.")
    values = np.array([table.columns[name] for name in names])
    if first_year is None:
        first_year = likely_first_year(table, None)
        first_year = first_year if table.dates is not None else min(first_year, 1)
        if first_year != 1:
            dialogue.note(f"{first_year} is taken as the first year to be paid. Choose another with --first-year.")
    elif earlier := int((years < first_year).sum()):
        dialogue.note(f"{table.name}: {earlier} rows before {first_year} are left out.")
    kept = (years >= first_year) & ~np.isnan(values).all(axis=0)
    places, values = (years[kept] - first_year).astype(np.intp), values[:, kept]
    _check_complete(table, names, places, values, first_year, dialogue)

    for place, name in enumerate(names):
        if np.nansum(values[place]) < 0:
            values[place] *= -1
            dialogue.note(f"{table.name}: the negative amounts under {name} are read as payments.")
    totals = np.trim_zeros(np.bincount(places, np.nansum(values, axis=0)), "b")
    if not totals.size or totals.min() < 0:
        where = f"that of {first_year + int(totals.argmin())} has the other sign" if totals.size else "all are zero"
        raise InputError(f"{table.name}: the payments must all go one way, but {where}. Choose the benefits alone.")
    return np.asarray(totals, dtype=float)


def _check_complete(
    table: Table, names: list[str], years: Integers, values: Floats, first: int, dialogue: Dialogue
) -> None:
    if not years.size or years[-1] >= _LONGEST:
        raise InputError(f"{table.name} must have payments within {_LONGEST} years from {first}. Check the first year.")
    if (absent := np.setdiff1d(np.arange(years[-1]), years)).size:
        raise InputError(
            f"{table.name} has no payment for year {first + absent[0]}. Add its row, with 0 if none is due."
        )
    if table.frequency in ("monthly", "quarterly"):
        dialogue.note(f"{table.name}: the {table.frequency} payments are added up by calendar year.")
    elif (repeated := years[1:][np.diff(years) == 0]).size:
        raise InputError(f"{table.name} has year {first + repeated[0]} more than once. Keep one row for each year.")
    for name, column in zip(names, values, strict=True):
        present = np.flatnonzero(~np.isnan(column))
        if present.size and (hole := np.isnan(column[present[0] : present[-1]])).any():
            year = first + years[present[0] + hole.argmax()]
            raise InputError(f"{table.name} has no value under {name} for year {year}. Give one, or 0 if none is due.")
        if present.size < column.size:
            dialogue.note(f"{table.name}: {name} covers only some of the years, and adds nothing to the others.")
