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
from pension_core.support.arrays import Flags, Floats

SOUGHT_SHEET = r"spot|zero|\bpar\b|^curve"
_HIGHEST_RATE, _USUAL_RATE = 0.5, 0.12
_LOWEST_RATE, _STEEPEST = -0.015, 0.05  # beyond these, fractions are in doubt
_SAYS_FACTOR = re.compile(r"factor|^df$|discount function", re.IGNORECASE)
_SAYS_RATE = re.compile(r"rate|yield|spot|zero", re.IGNORECASE)
_STEPS = {"years": 1, "quarters": 4, "months": 12}
_NEAR_ZERO, _FAR_FROM_ZERO = 0.003, 0.01
_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?[/.]\d\d?[/.]\d{4}|\d\d?[ -][A-Za-z]+[ -]\d{4}|[A-Za-z]+ \d\d?, \d{4}")
# A footnote counts where it says what the rates are, and only until it turns to how they were made or are used.
_RATES_ARE = re.compile(
    r"(.*?\b(?:rates?|yields?|curves?|figures|values|these|this|table|data)\b.{0,50}?) "
    r"(?:are|is|shows?|gives?|represents?) (.*)",
    re.IGNORECASE,
)
_OF_OTHER_RATES = re.compile(
    r"\b(beyond|after|past|over|last|final|long\w*|ultimate|extrapol\w+|see|available|separate\w*|other|sheet|tab"
    r"|increases?|revaluation|assum\w+)\b",
    re.IGNORECASE,
)
_KIND_OF_RATE = re.compile(r"rate|yield|curve|forward|real|nominal|spot|linked|break-?even|implied", re.IGNORECASE)
_ASIDE = re.compile(
    r"\b(from|using|with|for|to|by|on|at|not|than|see|before|after|beyond|gross|ultimate|extrapolat\w+|assum\w+"
    r"|(in|ex)clu\w+)\b.*",
    re.IGNORECASE,
)
_NAMES_RATES = re.compile(
    r"^(?!.*\b(are|is|use[sd]?|follows?)\b).*\b(rates|yields|curve|terms|forwards)\W*(,|\(|$)", re.IGNORECASE
)


@dataclass(frozen=True)
class Quotes:
    """Rates as fractions, at increasing terms in years. Those `from_factors` are annual zero rates.

    `words` are what the file calls them, the nearest to them first. `at_zero` is any rate that it gives for no term.
    `date` is the curve's own, if the file gives one.
    """

    terms: Floats
    rates: Floats
    source: str
    from_factors: bool = False
    words: tuple[str, ...] = ()
    at_zero: float | None = None
    date: datetime.date | None = None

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
        quoted, date = ~np.isnan(self.rates[place]), self.dates[place].item()
        return Quotes(self.terms[quoted], self.rates[place, quoted], str(date), words=self.words, date=date)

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
    words = _words(table, [column])
    date = _date_within(words[:3]) or table.counted_from
    if _holds_factors(table, column, values, dialogue):
        dialogue.note(f"{table.name}: {column} holds discount factors, which give annual zero rates.")
        return Quotes(terms, values ** (-1 / terms) - 1, source, from_factors=True, date=date)
    today = table.columns[column][(times == 0) & ~np.isnan(table.columns[column])][:1]
    rates = _rates(table, column, np.append(today, values), dialogue)
    at_zero, rates = float(rates[0]) if today.size else None, rates[today.size :]
    if (blank := _breaks_curve(rates)).any():
        dialogue.note(f"{table.name}: zeros far from the other rates are taken for empty cells, {blank.sum():,} times.")
    return Quotes(terms[~blank], rates[~blank], source, False, words, at_zero, date)


def _date_within(words: tuple[str, ...]) -> datetime.date | None:
    """The latest that the nearest words with a date can mean."""
    for text in words:
        found = filter(None, map(dating.readings, _DATE.findall(text)))
        if days := [day for one in found for day in (one.day_first, one.month_first) if day]:
            return max(days)
    return None


def _breaks_curve(rates: Floats) -> Flags:
    """The zeros that follow a rate far above zero, and come before another or at the end."""
    known = np.flatnonzero(np.nan_to_num(rates))
    high = np.concatenate([[False], rates[known] > _FAR_FROM_ZERO, [True]])
    after = np.searchsorted(known, np.arange(rates.size))
    return np.asarray((rates == 0) & high[after] & high[after + 1])


def _without_blank_zeros(name: str, dates: Dates, rates: Floats, dialogue: Dialogue) -> Floats:
    """A spreadsheet shows 0 for a link to an empty cell. A true zero is near its last value, or the rates beside it."""
    if not (rates == 0).any():
        return rates
    kept, last, days = rates.copy(), np.zeros(rates.shape[1]), np.zeros(rates.shape[1])
    for day, row in zip(dates.astype(float), kept, strict=True):
        if (zero := row == 0).any():
            reach = np.clip(0.03 * np.sqrt(np.abs(day - days) / 365), _NEAR_ZERO, _FAR_FROM_ZERO)
            low = (np.abs(row[~zero]) < 2 * _NEAR_ZERO).any()
            row[_breaks_curve(row) | (zero & (np.abs(last) > reach) & ~low)] = np.nan
        last, days = np.where(np.isnan(row), last, row), np.where(np.isnan(row), days, day)
    if (blank := np.isnan(kept) & (rates == 0)).any():
        dialogue.note(
            f"{name}: zeros far from the other rates are taken for empty cells, {blank.sum():,} times, the last on "
            f"{dates[blank.any(axis=1)][-1]}."
        )
    return kept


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
        other = "" if valued_on else " Choose another with --date."
        dialogue.note(f"The {latest} is used, that of {history.dates[place]}.{other}")
    return history.on(place)


def _words(table: Table, columns: list[str]) -> tuple[str, ...]:
    """Its headings and labels; its sheet's name; the title, without the other columns' headings; and any footnotes."""
    title, labels = table.preamble, {tags[0] for tags in table.tags.values() if len(set(tags)) == 1}
    for name in sorted((*table.columns, *table.tags), key=len, reverse=True):
        title = " ".join(title.rsplit(name, 1))
    nearest = " ".join([*columns, *labels]), table.sheet, title, *map(_said_of_rates, table.sentences)
    return tuple(words.replace("_", " ") for words in nearest)


def _said_of_rates(sentence: str) -> str:
    said = _RATES_ARE.match(sentence)
    subject, words = said.groups() if said else (sentence, sentence)
    words = _ASIDE.sub("", words)
    return (
        words if (_KIND_OF_RATE if said else _NAMES_RATES).search(words) and not _OF_OTHER_RATES.search(subject) else ""
    )


def oriented(table: Table, dialogue: Dialogue) -> Table:
    """With `numbers` for its terms if it is one curve, and otherwise with its `dates` down."""
    if table.dates is not None:
        table = _terms_beside_dates(table)
        return _years_as_terms(_terms_in_labels(table, dialogue), dialogue)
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


def _years_as_terms(table: Table, dialogue: Dialogue) -> Table:
    """Years that run on into the future are no history, but the ends of one curve's terms."""
    if table.dates is None or any(len(terms) > 1 for terms in _families(table).values()):
        return table
    if not table.fractions and not re.search(r"(?i)rate|yield|spot|zero|forward|fwd|curve|discount|%", table.preamble):
        return table  # payments look the same
    months, today = table.dates.astype("datetime64[M]").astype(float), np.datetime64(datetime.date.today())
    years = (months - months[0]) / 12
    if (years % 1).any() or not np.diff(years).all() or table.dates[-1] < today + 366 or table.dates[0] > today + 731:
        return table
    first = 0 if any(values[0] == 1 and _SAYS_FACTOR.search(name) for name, values in table.columns.items()) else 1
    dialogue.note(
        f"{table.name}: {str(table.dates[0])[:4]} is taken as year {first} of the curve. If it is not, add a column "
        "of terms."
    )
    start = (table.dates[0] - 365 * first).item()
    return replace(table, dates=None, numbers=years + first, steps_a_year=1, counted_from=start)


def _terms_in_labels(table: Table, dialogue: Dialogue) -> Table:
    """With a column for each label, where a date has a row for each and they name terms, as SR_10Y or DGS10 do."""
    if table.dates is None or any(SAYS_TERM.search(name) and not term_within(name) for name in table.columns):
        return table
    dates, first, down = np.unique(table.dates, return_index=True, return_inverse=True)
    for tag in sorted(table.tags, key=lambda tag: len(table.tags[tag][0])) if dates.size < down.size else ():
        labels, across = np.unique(table.tags[tag], return_inverse=True)
        if labels.size * dates.size > 1e7 or np.unique(down * labels.size + across).size < down.size:
            continue
        if len({found[1] for found in map(term_within, labels.tolist()) if found}) < 2:
            continue
        column = "OBS_VALUE" if "OBS_VALUE" in table.columns else _curve_column(table, list(table.columns), dialogue)
        rates, names = np.full((labels.size, dates.size), np.nan), labels.tolist()
        rates[across, down] = table.columns[column]
        dialogue.withdraw(table.name, f"The column {tag} does not hold numbers")
        dialogue.withdraw(table.name, f"the {table.key} of another")
        return replace(
            replace(table, tags={name: tags for name, tags in table.tags.items() if len(set(tags)) == 1}).only(first),
            columns=dict(zip(names, rates, strict=True)),
            fractions=frozenset(names if column in table.fractions else ()),
            units=dict.fromkeys(names, stated_unit(table, column) or ""),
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
    rates = _without_blank_zeros(table.name, dates, rates, dialogue)
    own, quoted = names if table is listed else list(listed.columns), ~np.isnan(rates).all(axis=1)
    return CurveHistory(dates[quoted], np.array(sorted(terms)), rates[quoted], _words(listed, own))


def _families(table: Table) -> dict[str, dict[float, str]]:
    """The headings of each curve, by term."""
    families: dict[str, dict[float, str]] = {}
    for name in table.columns:
        if (found := term_within(name)) and 0 < found[1] <= 200:
            families.setdefault(found[0] or "plain", {})[found[1]] = name
    return families


def _one_family(table: Table, dialogue: Dialogue) -> dict[float, str]:
    families = _families(table)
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
    if re.search(r"(^|\.)(SR|IF)$", chosen):
        dialogue.note(f"The European Central Bank publishes {chosen[-2:]} with continuous compounding.")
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
