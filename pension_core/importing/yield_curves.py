"""A table as a yield curve, or as a history of curves."""

import datetime
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from pension_core.errors import InputError
from pension_core.importing import dates as dating
from pension_core.importing._columns import SAYS_TERM
from pension_core.importing._numbers import steps_a_year, term_within
from pension_core.importing.dates import Dates
from pension_core.importing.questions import Dialogue
from pension_core.importing.shapes import one_label
from pension_core.importing.tables import Table
from pension_core.importing.units import as_fractions, stated_unit
from pension_core.support.arrays import Floats

SOUGHT_SHEET = r"spot|zero|\bpar\b|^curve"
_HIGHEST_RATE, _USUAL_RATE = 0.5, 0.12
_LOWEST_RATE, _STEEPEST = -0.015, 0.05  # beyond these, fractions are in doubt
_SAYS_FACTOR = re.compile(r"factor|^df$|discount function", re.IGNORECASE)
_SAYS_RATE = re.compile(r"rate|yield|spot|zero", re.IGNORECASE)
_STEPS = {"years": 1, "quarters": 4, "months": 12}


@dataclass(frozen=True)
class Quotes:
    """Rates as fractions, at increasing terms in years. Those `from_factors` are annual zero rates.

    `words` are what the file calls them, the nearest to them first. `at_zero` is any rate that it gives for no term.
    """

    terms: Floats
    rates: Floats
    source: str
    from_factors: bool = False
    words: tuple[str, ...] = ()
    at_zero: float | None = None

    def says(self, kinds: Mapping[str, str]) -> tuple[str, str]:
        """Which of these kinds they are, by a pattern for each, and the words that say so.

        Both are empty if none do.
        """
        for words in self.words:
            found = [
                (kind, said[0]) for kind, pattern in kinds.items() if (said := re.search(pattern, words, re.IGNORECASE))
            ]
            if found:
                return found[0] if len(found) == 1 else ("", "")
        return "", ""


@dataclass(frozen=True)
class CurveHistory:
    """`rates` is (dates, terms), with NaN where a term was not quoted."""

    dates: Dates
    terms: Floats
    rates: Floats
    words: tuple[str, ...] = ()

    def on(self, place: int) -> Quotes:
        quoted = ~np.isnan(self.rates[place])
        return Quotes(self.terms[quoted], self.rates[place, quoted], str(self.dates[place]), words=self.words)

    def is_whole(self, place: int) -> bool:
        """Whether it has most of the terms that the days just before it have."""
        counts = np.isfinite(self.rates[max(place - 5, 0) : place + 1]).sum(axis=1)
        return bool(counts[-1] > 0.6 * counts.max())

    def latest(self, valued_on: datetime.date | None) -> int | None:
        """The place of the last whole curve, up to any day."""
        places = np.flatnonzero(self.dates <= np.datetime64(valued_on or datetime.date.max))
        return next((int(place) for place in places[::-1] if self.is_whole(place)), None)


def curve(
    table: Table, date: datetime.date | None, dialogue: Dialogue, valued_on: datetime.date | None = None
) -> Quotes:
    """From one row of a table with dates down and terms across, or from one column of a table with terms down.

    Without a `date` it is the latest, up to any day that the fund is `valued_on`.
    """
    table = oriented(table, dialogue)
    if table.numbers is None:
        found = _dated_curve(table.name, curve_history(table, dialogue), date, valued_on, dialogue)
        return replace(found, source=f"{table.name}, {found.source}")
    table = one_label(table, dialogue)
    column = _curve_column(table, list(table.columns), dialogue)
    times = in_years(table, dialogue)
    quoted = ~np.isnan(table.columns[column]) & (times > 0)
    terms, values, source = times[quoted], table.columns[column][quoted], f"{table.name}, {column}"
    if not terms.size or (np.diff(terms) == 0).any() or terms[-1] > 200:
        raise InputError(
            f"{table.name}: the first column must give each term once, in years from 0 to 200. Correct it."
        )
    if _holds_factors(table, column, values, dialogue):
        dialogue.note(f"{table.name}: {column} holds discount factors, which give annual zero rates.")
        return Quotes(terms, values ** (-1 / terms) - 1, source, from_factors=True)
    today = table.columns[column][(times == 0) & ~np.isnan(table.columns[column])][:1]
    rates = _rates(table, column, np.append(today, values), dialogue)
    return Quotes(
        terms, rates[today.size :], source, False, _words(table, [column]), float(rates[0]) if today.size else None
    )


def _dated_curve(
    name: str, history: CurveHistory, date: datetime.date | None, valued_on: datetime.date | None, dialogue: Dialogue
) -> Quotes:
    place = history.latest(date or valued_on)
    if date and np.datetime64(date) not in history.dates:
        raise InputError(
            f"{name} has no curve for {date}. Choose a date that it has, such as {history.dates[place or 0]}."
        )
    if date:
        chosen = int(np.flatnonzero(history.dates == np.datetime64(date))[-1])
        if chosen != place:
            dialogue.note(f"{name} has few of its terms for {date}. Its last whole curve is of {history.dates[place]}.")
        return history.on(chosen)
    if place is None:
        raise InputError(
            f"{name} starts on {history.dates[0]}, after the valuation of {valued_on}. Give that day's curve, or "
            "choose one with --date."
        )
    if history.dates.size > 1:
        latest = f"latest whole curve up to {valued_on}" if valued_on else "latest whole curve"
        dialogue.note(f"The {latest} is used, that of {history.dates[place]}. Choose another with --date.")
    return history.on(place)


def _words(table: Table, columns: list[str]) -> tuple[str, ...]:
    """Its own headings and labels; then its sheet's name; and then the title, without the other columns' headings."""
    title, labels = table.preamble, {tags[0] for tags in table.tags.values() if len(set(tags)) == 1}
    for name in sorted((*table.columns, *table.tags), key=len, reverse=True):
        title = " ".join(title.rsplit(name, 1))
    return tuple(words.replace("_", " ") for words in (" ".join([*columns, *labels]), table.sheet, title))


def oriented(table: Table, dialogue: Dialogue) -> Table:
    """With `numbers` for its terms if it is one curve, and otherwise with its `dates` down."""
    if table.dates is not None:
        return _terms_beside_dates(table)
    if table.numbers is None:
        return table
    if (dates := _dates_across(table, dialogue)) is not None:
        table = one_label(table, dialogue)
        names, order = [f"{term:.6f}" for term in in_years(table, dialogue)], np.argsort(dates)
        if len(set(names)) < len(names):
            raise InputError(f"{table.name}: the first column must give each term once. Correct it.")
        rates, marked = np.array(list(table.columns.values()))[order].T, table.fractions >= table.columns.keys()
        return replace(
            table,
            columns=dict(zip(names, rates, strict=True)),
            dates=dates[order],
            numbers=None,
            fractions=frozenset(names if marked else ()),
            tags={},
        )
    terms = table.numbers
    rates_alone = {name: v for name, v in table.columns.items() if terms is None or not _keeps_step(v, terms)}
    return replace(table, columns=rates_alone or table.columns)


def _keeps_step(values: Floats, years: Floats) -> bool:
    """Whether a column is the same times again, counted from another day."""
    return bool(values.size > 2 and np.ptp(years) > 1 and np.ptp(values - years) < 0.1)


def _terms_beside_dates(table: Table) -> Table:
    """Where each row has a date and a term of its own, the date is when that term ends."""
    assert table.dates is not None
    if len(table.columns) < 2 or not 1 < np.unique(table.dates).size == table.dates.size:
        return table
    for name, values in table.columns.items():
        headed = SAYS_TERM.search(name) and not term_within(name) and (np.diff(values) > 0).all()
        if headed or _keeps_step(values, dating.as_years(table.dates)):
            columns, steps = {key: one for key, one in table.columns.items() if key != name}, steps_a_year(name)
            return replace(
                table, key=name, columns=columns, dates=None, numbers=values, steps_a_year=steps if headed else 1
            )
    return table


def _dates_across(table: Table, dialogue: Dialogue) -> Dates | None:
    """Of its columns, if each is headed by one and none has been asked for by name."""
    names = list(table.columns)
    if len(names) < 2 or dialogue.given("column") in names:
        return None
    found, dates = [one for one in map(dating.readings, names) if one], None
    if len(found) == len(names):
        dates = dating.settle(found, names[0], dialogue)
    elif all(re.fullmatch(r"\d{4,8}", name) for name in names):
        dates = dating.from_numbers(np.array(names, dtype=float), "")
    return None if not dates or None in dates else np.array(dates, dtype="datetime64[D]")


def in_years(table: Table, dialogue: Dialogue) -> Floats:
    """A table's `numbers` as times. Without a unit, terms such as 12, 24, 60 and 120 are in doubt."""
    assert table.numbers is not None
    monthly = table.numbers[-1] >= 60 and 2 * np.mean(table.numbers % 12 == 0) >= 1
    if dialogue.given("time-unit") or (table.steps_a_year is None and monthly):
        text = f"Is {table.key} in years, quarters or months?"
        return table.numbers / _STEPS[dialogue.ask("time-unit", text, tuple(_STEPS), "months", doubtful=True)]
    return table.numbers / (table.steps_a_year or 1)


def _curve_column(table: Table, names: list[str], dialogue: Dialogue) -> str:
    if len(names) == 1 and not dialogue.given("column"):
        return names[0]
    return dialogue.ask(
        "column", "Which column is the curve?", names, next(filter(_SAYS_RATE.search, names), names[0]), True
    )


def _holds_factors(table: Table, column: str, values: Floats, dialogue: Dialogue) -> bool:
    possible = values.min() > 0 and values.max() < 1.2
    option, named = f"units:{column}", bool(_SAYS_FACTOR.search(column))
    if given := dialogue.given(option):
        named = given == "discount-factors"
    if named and not possible:
        raise InputError(
            f"{table.name}: {column} cannot be discount factors, which lie near 1 or below. Check its unit."
        )
    if named or given or column in table.fractions or stated_unit(table, column) or _SAYS_RATE.search(column):
        return named
    if possible and values.size > 2 and values[0] > 0.85 and (np.diff(values) < 0).all():
        text, choices = f"Does {column} hold discount factors, or rates?", ("discount-factors", "percent")
        return dialogue.ask(option, text, choices, choices[0], doubtful=True) == choices[0]
    return False


def _rates(table: Table, column: str, values: Floats, dialogue: Dialogue) -> Floats:
    """Of one curve, or of one in each row."""
    widest = np.nanmedian(np.nanmax(values, axis=-1) - np.nanmin(values, axis=-1))
    odd = bool(np.nanmin(values) < _LOWEST_RATE or widest > _STEEPEST)
    rates = as_fractions(table, column, values, _HIGHEST_RATE, _USUAL_RATE, dialogue, odd)
    if np.nanmax(np.abs(rates)) > 2 * _HIGHEST_RATE:
        raise InputError(f"{table.name}: {column} would have rates of {np.nanmax(np.abs(rates)):.0%}. Check its unit.")
    return rates


def curve_history(table: Table, dialogue: Dialogue) -> CurveHistory:
    listed = one_label(oriented(table, dialogue), dialogue)
    table = _terms_across(listed, dialogue)
    terms = _one_family(table, dialogue)
    if table.dates is None or not terms:
        raise InputError(
            f"{table.name} is not a curve. Give terms down the first column, or dates down it and terms such as "
            "'10 Yr' across the top."
        )
    if others := [name for name in table.columns if name not in terms.values()]:
        dialogue.note(
            f"{table.name}: these columns are no part of the curve, and are left out: {', '.join(others[:12])}."
        )
    names = [terms[term] for term in sorted(terms)]
    rates = np.array([table.columns[name] for name in names]).T
    quoted = ~np.isnan(rates).all(axis=1)
    dates, rates = table.dates[quoted], rates[quoted]
    repeats = np.flatnonzero(dates[1:] == dates[:-1])
    if clashes := [place for place in repeats if not np.array_equal(rates[place], rates[place + 1], equal_nan=True)]:
        raise InputError(f"{table.name} has two curves for {dates[clashes[0]]}. Keep one, or label them in a column.")
    bare = [place for place, name in enumerate(names) if name not in table.fractions]
    if not dates.size:
        raise InputError(f"{table.name} has no rate under any term. Fill them in.")
    if bare and np.isfinite(rates[:, bare]).any():
        rows = np.ix_(np.isfinite(rates[:, bare]).any(axis=1), np.array(bare))
        whole = replace(table, units={"the curve": stated_unit(table, names[bare[0]]) or ""})
        rates[rows] = _rates(whole, "the curve", rates[rows], dialogue)
    own = names if table is listed else list(listed.columns)
    return CurveHistory(dates, np.array(sorted(terms)), rates, _words(listed, own))


def _one_family(table: Table, dialogue: Dialogue) -> dict[float, str]:
    """The headings of one curve, by term."""
    families: dict[str, dict[float, str]] = {}
    for name in table.columns:
        if (found := term_within(name)) and 0 < found[1] <= 200:
            families.setdefault(found[0] or "plain", {})[found[1]] = name
    names = [name for name, terms in families.items() if len(terms) > 1] or list(families)[:1]
    if not names:
        return {}
    chosen = "SVENY" if "SVENY" in names else names[0]
    if len(names) > 1:
        chosen = dialogue.ask(
            "column", f"{table.name} has several curves. Which is meant?", names, chosen, doubtful=True
        )
    if chosen in ("SVENY", "TIPSY"):
        dialogue.note(f"The Federal Reserve publishes {chosen} as zero rates, with continuous compounding.")
    return families[chosen]


def _terms_across(table: Table, dialogue: Dialogue) -> Table:
    """From a row for each date and term, if it has that form."""
    heading = next((name for name in table.columns if SAYS_TERM.search(name) and not term_within(name)), None)
    if table.dates is None or heading is None or len(table.columns) < 2:
        return table
    column = _curve_column(table, [name for name in table.columns if name != heading], dialogue)
    table = table.only(~np.isnan(table.columns[heading]))
    terms, across = np.unique(table.columns[heading], return_inverse=True)
    dates, first, down = np.unique(np.asarray(table.dates), return_index=True, return_inverse=True)
    if not terms.size or terms.size > 2000 or np.unique(down * terms.size + across).size < down.size:
        raise InputError(f"{table.name} must give each {heading} once for each date. Keep one curve, or label them.")
    rates = np.full((terms.size, dates.size), np.nan)
    rates[across, down] = table.columns[column]
    years = in_years(replace(table, key=heading, numbers=terms, steps_a_year=steps_a_year(heading)), dialogue)
    names, unit = [f"{term:.6f}" for term in years], stated_unit(table, column) or ""
    return replace(
        table.only(first),
        columns=dict(zip(names, rates, strict=True)),
        fractions=frozenset(names if column in table.fractions else ()),
        units=dict.fromkeys(names, unit),
    )
