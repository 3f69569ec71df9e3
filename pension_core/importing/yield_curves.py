"""A table as a yield curve, or as a history of curves."""

import datetime
from dataclasses import dataclass, replace

import numpy as np

from pension_core.errors import InputError
from pension_core.importing._numbers import term_in_years
from pension_core.importing.dates import Dates
from pension_core.importing.questions import Dialogue
from pension_core.importing.tables import Table
from pension_core.importing.units import as_fractions
from pension_core.support.arrays import Floats

_HIGHEST_RATE, _USUAL_RATE = 0.5, 0.12


@dataclass(frozen=True)
class Quotes:
    """Rates as fractions, at increasing terms in years."""

    terms: Floats
    rates: Floats
    source: str


@dataclass(frozen=True)
class CurveHistory:
    """`rates` is (dates, terms), with NaN where a term was not quoted."""

    dates: Dates
    terms: Floats
    rates: Floats

    def on(self, place: int) -> Quotes:
        quoted = ~np.isnan(self.rates[place])
        return Quotes(self.terms[quoted], self.rates[place, quoted], str(self.dates[place]))


def curve(table: Table, date: datetime.date | None, dialogue: Dialogue) -> Quotes:
    """From one row of a table with dates down and terms across, or from one column of a table with terms down."""
    if table.numbers is None:
        history = curve_history(table, dialogue)
        matches = np.flatnonzero(history.dates <= np.datetime64(date or datetime.date.max))
        if date and (not matches.size or history.dates[matches[-1]] != np.datetime64(date)):
            nearest = history.dates[matches[-1] if matches.size else 0]
            raise InputError(f"{table.name} has no curve for {date}. Choose a date that it has, such as {nearest}.")
        found = history.on(int(matches[-1]))
        if date is None and history.dates.size > 1:
            dialogue.note(f"The latest curve is used, that of {found.source}. Choose another with --date.")
        return replace(found, source=f"{table.name}, {found.source}")

    column = next(iter(table.columns))
    if len(table.columns) > 1 or dialogue.given("column"):
        column = dialogue.ask("column", "Which column is the curve?", list(table.columns), column, doubtful=True)
    quoted = ~np.isnan(table.columns[column]) & (table.numbers > 0)
    terms = table.numbers[quoted] / (12 if "month" in table.key.casefold() else 1)
    if not terms.size or (np.diff(terms) == 0).any() or terms[-1] > 200:
        raise InputError(
            f"{table.name}: the first column must give each term once, in years from 0 to 200. Correct it."
        )
    rates = as_fractions(table, column, table.columns[column][quoted], _HIGHEST_RATE, _USUAL_RATE, dialogue)
    return Quotes(terms, rates, f"{table.name}, {column}")


def curve_history(table: Table, dialogue: Dialogue) -> CurveHistory:
    terms = {term: name for name in table.columns if (term := term_in_years(name)) and 0 < term <= 200}
    if table.dates is None or not terms:
        raise InputError(
            f"{table.name} is not a curve. Give terms down the first column, or dates down it and terms such as "
            "'10 Yr' across the top."
        )
    if others := [name for name in table.columns if name not in terms.values()]:
        dialogue.note(f"{table.name}: these columns name no term, and are left out: {', '.join(others)}.")
    names = [terms[term] for term in sorted(terms)]
    rates = np.array([table.columns[name] for name in names]).T
    if not table.fractions.issuperset(names):
        rates = as_fractions(table, "the curve", rates, _HIGHEST_RATE, _USUAL_RATE, dialogue)
    quoted = ~np.isnan(rates).all(axis=1)
    return CurveHistory(table.dates[quoted], np.array(sorted(terms)), rates[quoted])
