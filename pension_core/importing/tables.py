"""The one reader: any CSV, TSV, xlsx, xls or ods file as a table of numbers."""

import csv
import io
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from pension_core.errors import InputError
from pension_core.importing import _grids as grids
from pension_core.importing import dates as dating
from pension_core.importing._layout import Layout, Token, find_table, is_number
from pension_core.importing._numbers import Written, decimal_mark, term_in_years
from pension_core.importing.dates import Dates, Readings
from pension_core.importing.questions import Dialogue, pick
from pension_core.support.arrays import Floats
from pension_core.support.memo import memo

READING_OPTIONS = ("sheet", "table", "encoding", "decimal", "date-order")


@dataclass(frozen=True)
class Table:
    """Rows are keyed by `dates`, by `numbers` (such as terms) or by `labels`, and sorted unless by labels.

    A missing value is NaN. `fractions` are the columns written with a percent sign, which are divided by 100.
    """

    name: str
    key: str
    columns: dict[str, Floats]
    dates: Dates | None = None
    numbers: Floats | None = None
    labels: tuple[str, ...] = ()
    fractions: frozenset[str] = field(default_factory=frozenset)
    preamble: str = ""

    @property
    def keys(self) -> list[str] | list[float]:
        if self.dates is not None:
            return [str(date) for date in self.dates]
        return list(self.labels) if self.numbers is None else self.numbers.tolist()

    @property
    def frequency(self) -> str | None:
        return None if self.dates is None else dating.frequency(self.dates)

    def column(self, name: str) -> str:
        return pick(name, list(self.columns), f"The column of {self.name}")

    def as_csv(self) -> str:
        stream = io.StringIO()
        writer = csv.writer(stream, lineterminator="\n")
        writer.writerow(map(inert, [self.key, *self.columns]))
        for key, *values in zip(self.keys, *(column.tolist() for column in self.columns.values()), strict=True):
            label = inert(key) if isinstance(key, str) else f"{key:.15g}"
            writer.writerow([label, *("" if value != value else f"{value:.15g}" for value in values)])
        return stream.getvalue()


def inert(text: str) -> str:
    """Text that a spreadsheet will not run as a formula when it opens a CSV file."""
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "\t", "\r")) else text


def read_file(path: Path, dialogue: Dialogue) -> Table:
    try:
        with path.open("rb") as stream:
            return read_table(stream.read(grids.MOST_BYTES + 1), path.name, dialogue)
    except OSError as error:
        raise InputError(f"{path} cannot be opened: {error.strerror}. Check its name.") from None


def read_table(content: bytes, name: str, dialogue: Dialogue) -> Table:
    """The questions are recorded even if the file is refused, since another answer may mend it."""
    answers = {key: value for key, value in dialogue.answers.items() if key in READING_OPTIONS}
    table, said = _attempt(content, answers, dialogue.sought)
    dialogue.questions += [question for question in said.questions if question not in dialogue.questions]
    if isinstance(table, str):
        raise InputError(f"{name} cannot be read: {table}")
    for note in said.notes:
        dialogue.note(f"{name}: {note}")
    return replace(table, name=name)


@memo
def _attempt(content: bytes, answers: Mapping[str, str], sought: str) -> tuple[Table | str, Dialogue]:
    dialogue = Dialogue(answers, sought=sought)
    try:
        return _read(content, dialogue), dialogue
    except InputError as error:
        return str(error), dialogue


def _read(content: bytes, dialogue: Dialogue) -> Table:
    grids.check_size(len(content))
    if not grids.is_workbook(content):
        return _table(grids.text_grid(content, dialogue), dialogue)
    grids.check_unpacked(content)
    sheets, given = grids.sheet_names(content), dialogue.given("sheet")
    if not sheets:
        raise InputError("it has no sheets. Save it again as xlsx or CSV.")
    sizes = {} if given or len(sheets) == 1 else {sheet: _size(content, sheet) for sheet in sheets[:40]}
    named = [sheet for sheet, size in sizes.items() if size and re.search(dialogue.sought, sheet, re.IGNORECASE)]
    sheet = max(named or sizes, key=sizes.__getitem__, default=sheets[0])
    if given or len(sheets) > 1:
        sheet = dialogue.ask("sheet", "Which sheet is meant?", sheets, sheet, sum(map(bool, sizes.values())) > 1)
    return _table(grids.sheet_grid(content, sheet), dialogue)


def _size(content: bytes, sheet: str) -> int:
    try:
        table = _table(grids.sheet_grid(content, sheet), Dialogue())
    except InputError:
        return 0
    return len(table.keys) * (len(table.keys) > 1) * (1 if table.labels else 10)


def _table(grid: grids.Grid, dialogue: Dialogue) -> Table:
    layout = find_table(grid, dialogue)
    mark = decimal_mark(
        (cell for row in layout.rows for cell in row if isinstance(cell, Written)), grid.separator, dialogue
    )
    columns, fractions = {}, set()
    for place, name in enumerate(layout.names):
        tokens = [row[place] for row in layout.rows]
        count = sum(map(is_number, tokens))
        if place != layout.key and count and 2 * count >= sum(token is not None for token in tokens):
            columns[name] = _numbers(layout, place, mark)
            if any(isinstance(token, Written) and token.percent for token in tokens):
                fractions.add(name)
        elif place != layout.key and (any(token is not None for token in tokens) or not name.startswith("Column ")):
            dialogue.note(f"The column {name} does not hold numbers, and is left out.")
    if not columns:
        raise InputError("no column holds numbers. Check the separator, and that each value has a cell of its own.")
    table = replace(
        _keyed(layout, mark, dialogue), columns=columns, fractions=frozenset(fractions), preamble=layout.preamble
    )
    return _tidied(table, dialogue)


def _numbers(layout: Layout, place: int, mark: str) -> Floats:
    values = np.full(len(layout.rows), np.nan)
    for number, row in enumerate(layout.rows):
        if (token := row[place]) is not None:
            value = _value(token, mark, place == layout.key)
            if value is None:
                raise InputError(
                    f"line {layout.lines[number]} has {str(layout.cells[number][place])[:40]!r} under "
                    f"{layout.names[place]}, which is not a number with a decimal {mark}. Correct it, or leave it "
                    "empty."
                )
            values[number] = value
    return values


def _value(token: Token, mark: str, is_key: bool) -> float | None:
    if isinstance(token, Written):
        months = is_key and token.factor == 1e6  # among terms, 6M is six months
        return float(token.value(mark) or 0) / 12e6 if months else token.value(mark)
    if isinstance(token, str) and is_key:
        return term_in_years(token)
    return token if isinstance(token, float) else None


def _keyed(layout: Layout, mark: str, dialogue: Dialogue) -> Table:
    if layout.key is None:
        return Table("", "row", {}, numbers=np.arange(1.0, len(layout.rows) + 1))
    name, tokens = layout.names[layout.key], [row[layout.key] for row in layout.rows]
    if isinstance(tokens[0], str) and term_in_years(tokens[0]) is None:
        return Table("", name, {}, labels=tuple(map(str, tokens)))
    if found := [token for token in tokens if isinstance(token, Readings)]:
        unclear = next((n for n, one in enumerate(found) if one.day_first != one.month_first), 0)
        dates = dating.settle(found, str(layout.cells[unclear][layout.key]), dialogue)
    else:
        numbers = _numbers(layout, layout.key, mark)
        if (dates := dating.from_numbers(numbers, name) or []) == []:
            return Table("", name, {}, numbers=numbers)
    if None in dates:
        number = dates.index(None)
        raise InputError(
            f"line {layout.lines[number]} has the date {layout.cells[number][layout.key]}, whose day and month are not "
            "in the same order as the others. Write all the dates alike."
        )
    return Table("", "date", {}, dates=np.array(dates, dtype="datetime64[D]"))


def _tidied(table: Table, dialogue: Dialogue) -> Table:
    """Oldest first, without rows that hold no value. Gaps and repeats are reported, and nothing is filled in."""
    missing = np.isnan(np.array(list(table.columns.values())))
    kept = np.flatnonzero(~missing.all(axis=0))
    if kept.size < missing.shape[1]:
        dialogue.note(f"{missing.shape[1] - kept.size:,} rows hold no value, and are left out.")
    if absent := int(missing[:, kept].sum()):
        dialogue.note(f"{absent:,} values are missing, and stay so.")
    if (keys := table.numbers if table.dates is None else table.dates) is not None:
        kept = kept[np.argsort(keys[kept], kind="stable")]
        if (repeats := keys[kept][1:][keys[kept][1:] == keys[kept][:-1]]).size:
            dialogue.note(f"{repeats.size:,} rows repeat the {table.key} of another, the first at {repeats[0]}.")
    table = replace(
        table,
        columns={name: values[kept] for name, values in table.columns.items()},
        dates=None if table.dates is None else table.dates[kept],
        numbers=None if table.numbers is None else table.numbers[kept],
        labels=tuple(table.labels[place] for place in kept) if table.labels else (),
    )
    if table.dates is not None and table.frequency and (found := dating.gaps(table.dates, table.frequency)).size:
        dialogue.note(f"There are {found.size:,} gaps in the dates, the first after {found[0]}.")
    return table
