"""What a topic says, as data that any medium can draw. All text is plain: never Markdown or HTML."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Literal

from pension_core.reporting.formats import TEXT, Format
from pension_core.reporting.looks import Look
from pension_core.study.record import Study
from pension_core.support.arrays import Floats

Numbers = Sequence[float | None] | Floats
Cell = float | str | None


@dataclass(frozen=True)
class Axis:
    """With text for its values, an axis is a list of categories. `ticks` names values to label instead of the usual."""

    title: str = ""
    format: Format = TEXT
    range: tuple[float, float] | None = None
    log: bool = False
    ticks: Sequence[tuple[float, str]] = ()
    whole: bool = False  # only whole numbers are labelled


@dataclass(frozen=True)
class Series:
    """None or NaN leaves a gap. A `band` fills from `low` to `y`, and a `bar` with `low` floats. An `area` stacks.

    `tiles` are floating bars with no gaps between them, which make a map.
    """

    name: str
    x: Sequence[str] | Numbers
    y: Numbers
    look: Look
    kind: Literal["line", "marked line", "points", "band", "bar", "tiles", "area"] = "line"
    low: Numbers | None = None
    opacity: float = 0.2  # of a band
    in_legend: bool = True


@dataclass(frozen=True)
class Guide:
    """A labelled reference line across the chart, at a value on one axis."""

    axis: Literal["x", "y"]
    value: float
    label: str = ""


@dataclass(frozen=True)
class Chart:
    """`sideways` lays bars on their side: `x` still holds the categories."""

    title: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    guides: Sequence[Guide] = ()
    stacked: bool = False
    sideways: bool = False
    caption: str = ""


@dataclass(frozen=True)
class Column:
    title: str
    format: Format = TEXT


@dataclass(frozen=True)
class Table:
    """`row_formats` serves a table with one measure to a row, and then overrides the columns' formats."""

    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    row_formats: Sequence[Format] = ()
    caption: str = ""

    def format_at(self, row: int, column: int) -> Format:
        return self.row_formats[row] if self.row_formats else self.columns[column].format

    def is_prose(self, column: int) -> bool:
        """Such a column is set to the left, and any other to the right."""
        return column == 0 or any(isinstance(row[column], str) and len(str(row[column])) > 28 for row in self.rows)

    def written(self) -> list[list[str]]:
        return [[self.format_at(r, c)(cell) for c, cell in enumerate(row)] for r, row in enumerate(self.rows)]


def measures_table(
    title: str, headings: Sequence[str], rows: Sequence[tuple[str, Format, Sequence[Cell]]], caption: str = ""
) -> Table:
    """A table with one measure to a row: its name, its format, and its value under each heading."""
    columns = [Column("Measure"), *map(Column, headings)]
    return Table(title, columns, [[name, *cells] for name, _, cells in rows], [form for _, form, _ in rows], caption)


@dataclass(frozen=True)
class Figure:
    """A headline number. `detail` gives its unit, horizon and confidence; `help` gives the technical term."""

    label: str
    value: Cell
    format: Format
    detail: str = ""
    help: str = ""


Block = Chart | Table | str


@dataclass(frozen=True)
class Answer:
    """The top of a page: one sentence, three or four figures, then charts. `notes` are things a reader must know."""

    sentence: str
    figures: Sequence[Figure]
    charts: Sequence[Chart]
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Detail:
    """A further view, computed only when it is opened. `build` takes the study, and the key of one of any `choices`."""

    title: str
    build: Callable[..., Sequence[Block]]
    choices: Sequence[tuple[str, str]] = ()


@dataclass(frozen=True)
class Topic:
    """One question about the fund.

    `finding` is one short sentence for the overview. `controls` holds the study keys of the sidebar's controls that
    bear on the answer. `method` is a few paragraphs, with the departures from the paper.
    """

    title: str
    question: str
    answer: Callable[[Study], Answer]
    finding: Callable[[Study], str]
    details: Sequence[Detail]
    controls: Collection[str]
    method: Sequence[str]


SHORT_TERM_VIEW = "views.expansion_probability"
LONG_TERM_VIEW = "views.equity_shift"
FUNDING_RATIO = "fund.funding_ratio"
SURPLUS_TARGET = "objective.surplus_target"
SPONSOR_SECTOR = "sponsor.sector"
CONTROLS = (SHORT_TERM_VIEW, LONG_TERM_VIEW, FUNDING_RATIO, SURPLUS_TARGET, SPONSOR_SECTOR)


def steady_range(low: float, high: float, step: float) -> tuple[float, float]:
    """A range widened to whole steps. With a coarse step, an axis stays put while a slider moves."""
    first = math.floor(low / step + 1e-9)
    return first * step, max(math.ceil(high / step - 1e-9), first + 1) * step
