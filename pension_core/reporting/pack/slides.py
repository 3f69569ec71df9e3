"""The pack as 16:9 slides. PowerPoint lays text out only when it opens them, so heights here are estimates."""

import io
import math
import textwrap
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import compress
from typing import Any

from pptx import Presentation
from pptx.dml.color import RGBColor
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.oxml.ns import qn
from pptx.util import Pt

from pension_core.reporting.advice import ADVISED
from pension_core.reporting.blocks import Block, Table
from pension_core.reporting.charts import Chart
from pension_core.reporting.pack._model import Pack
from pension_core.reporting.pack._slide_charts import Box, add_chart
from pension_core.reporting.story.page import Page

_WIDTH, _HEIGHT, _MARGIN, _GAP = 960, 540, 36, 24  # points
_INNER, _FOOT = _WIDTH - 2 * _MARGIN, _HEIGHT - 30
_INK, _FAINT, _ACCENT = "1B2733", "56626E", "1F6A96"
_TITLE, _BODY, _NOTE, _CELL, _SMALL = 26, 16, 14, 12, 11
_TITLE_TOP, _FINDING_TOP, _FIGURES, _CELL_PADDING = 20, 58, 80, 7
_ASIDE = 250  # the width of notes beside a chart
_NARROW = 150  # no column of prose is squeezed to less
_BOLD = 1.06  # times as wide
_PLAIN_TABLE = "{2D5ABB26-0587-4C30-8999-92F81FD0307C}"
_TITLE_SLIDE, _TITLE_ONLY = 0, 5


def write(pack: Pack) -> bytes:
    deck = _blank_deck()
    deck.core_properties.title, deck.core_properties.comments = pack.fund, pack.stamp
    deck.core_properties.last_modified_by = ""
    cover = deck.slides.add_slide(deck.slide_layouts[_TITLE_SLIDE])
    _place(cover.shapes.title, pack.fund, 130, 130, 36, _ACCENT).text_frame.vertical_anchor = MSO_ANCHOR.BOTTOM
    _place(cover.placeholders[1], pack.subtitle, 275, 30, 20, _INK)
    _text(cover, [textwrap.shorten(pack.description, 1200, placeholder=" …")], _MARGIN, 325, _INNER, _CELL, _FAINT)
    _text(cover, [pack.stamp], _MARGIN, _FOOT - 20, _INNER, _CELL, _FAINT)
    for chapter in pack.chapters:
        for page in chapter.pages:
            parts = list(_split(page))
            for number, part in enumerate(parts, 1):
                slide = deck.slides.add_slide(deck.slide_layouts[_TITLE_ONLY])
                title = page.title + (f" ({number} of {len(parts)})" if len(parts) > 1 else "")
                _place(slide.shapes.title, title, _TITLE_TOP, 1.2 * _TITLE, _TITLE, _ACCENT)
                _text(slide, [f"{len(deck.slides)}   {pack.fund}"], _MARGIN, _FOOT + 8, _INNER, 10, _FAINT)
                if chapter.heading != page.title:
                    _text(slide, [chapter.heading], _MARGIN, 7, _INNER, _SMALL, _FAINT)
                _fill(slide, part)
    stream = io.BytesIO()
    deck.save(stream)
    return stream.getvalue()


def _blank_deck() -> Any:
    """The library's template, widened, and in Arial, whose widths every system has."""
    deck: Any = Presentation()
    stretch = Pt(_WIDTH) / deck.slide_width
    deck.slide_width, deck.slide_height = Pt(_WIDTH), Pt(_HEIGHT)
    for template in (deck.slide_master, *deck.slide_layouts):
        for shape in template.placeholders:
            if shape._element.xfrm is not None:
                shape.left, shape.width = round(shape.left * stretch), round(shape.width * stretch)
    theme = deck.slide_master.part.part_related_by(RELATIONSHIP_TYPE.THEME)
    theme._blob = theme.blob.replace(b'typeface="Calibri"', b'typeface="Arial"')
    return deck


def _length(text: str, size: float) -> float:
    """On the wide side, for Arial."""

    def width(letter: str) -> float:
        if unicodedata.east_asian_width(letter) in "WF" or letter in "%MWm@":
            return 1.0 if letter != "m" else 0.86
        return 0.32 if letter in " .,:;'!ijltfI()" else 0.74 if letter.isupper() else 0.58

    return size * sum(map(width, text))


def _height(lines: Sequence[str], width: float, size: float) -> float:
    count, space = 0, _length(" ", size)
    for line in lines:
        count, used = count + 1, 0.0
        for word in line.split():
            length = _length(word, size)
            if used and used + length > width:
                count, used = count + 1, 0.0
            further = math.ceil(length / width) - 1  # a word too long for a line is broken
            count, used = count + further, used + length - further * width + space
    return 1.2 * size * count


def _notes_fit_aside(page: Page) -> bool:
    """Beside a lone chart they can be read from across a room."""
    lone_chart = len(page.blocks) == 1 and isinstance(page.blocks[0], Chart)
    needed = _height(page.notes, _ASIDE, _NOTE) + _GAP / 3 * len(page.notes)
    return lone_chart and bool(page.notes) and needed <= _FOOT - _top(page) - 22


def _top(page: Page) -> float:
    finding = _height([page.finding], _INNER, _BODY) if page.finding else 0
    return _FINDING_TOP + finding + 14 + (_FIGURES if page.figures else 0)


def _room(page: Page) -> tuple[float, float]:
    """The top and the bottom of the space for the charts and tables."""
    below = page.notes and not _notes_fit_aside(page)
    return _top(page), _FOOT - (_height(page.notes, _INNER, _SMALL) + 4 if below else 0)


def _widths(page: Page) -> list[float]:
    """Two tables share the slide by what each needs. Anything else is shared equally."""
    if _notes_fit_aside(page):
        return [_INNER - _ASIDE - _GAP]
    tables = [block for block in page.blocks if isinstance(block, Table)]
    shares = [sum(_wanted(table)) for table in tables] if len(tables) == len(page.blocks) else [1.0] * len(page.blocks)
    shares = [min(share, 2 * min(shares)) for share in shares]
    return [(_INNER - _GAP * (len(shares) - 1)) * share / sum(shares) for share in shares]


def _wanted(table: Table, size: float = _CELL) -> list[float]:
    """The width of each column, if only its heading wraps."""
    longest = [
        max([*(_length(cell, size) for cell in cells), *(_length(word, size * _BOLD) for word in heading.split()), 0])
        for heading, *cells in zip([column.title for column in table.columns], *table.written(), strict=True)
    ]
    return [min(length, 560) + 14 for length in longest]


def _grid(table: Table, width: float, size: float = _CELL) -> tuple[list[float], list[float]]:
    """Column widths, and row heights from the heading down."""
    rows, wanted = [[column.title for column in table.columns], *table.written()], _wanted(table, size)
    if (excess := sum(wanted) - width) > 0:  # prose can wrap, and numbers cannot
        wraps = [table.is_prose(place) and each > _NARROW for place, each in enumerate(wanted)]
        prose = sum(compress(wanted, wraps))
        wanted = [
            max(each * (1 - excess / prose), _NARROW) if wrap else each
            for each, wrap in zip(wanted, wraps, strict=True)
        ]
    widths = [each * width / sum(wanted) for each in wanted]
    heights = [
        max(
            _height([cell], (each - 8) / (1 if number else _BOLD), size) for cell, each in zip(row, widths, strict=True)
        )
        + _CELL_PADDING
        for number, row in enumerate(rows)
    ]
    return widths, heights


def _table_room(page: Page, table: Table, width: float) -> float:
    top, bottom = _room(page)
    return bottom - top - 22 - (_height([table.caption], width, _SMALL) + 6 if table.caption else 0)


def _table_style(page: Page) -> tuple[float, float]:
    """The size of the text, and the padding to add to each row: as generous as the page's tables allow."""
    tables = [(one, width) for one, width in zip(page.blocks, _widths(page), strict=True) if isinstance(one, Table)]

    def fits(table: Table, width: float, size: float) -> bool:
        unbroken = sum(
            min(each, _NARROW) if table.is_prose(place) else each for place, each in enumerate(_wanted(table, size))
        )
        return unbroken <= width and sum(_grid(table, width, size)[1]) <= _table_room(page, table, width)

    size = _NOTE if all(fits(table, width, _NOTE) for table, width in tables) else _CELL
    spare = [
        (_table_room(page, table, width) - sum(_grid(table, width, size)[1])) / (len(table.rows) + 1)
        for table, width in tables
    ]
    return size, max(min([*spare, 10]), 0)


def _split(page: Page) -> Iterator[Page]:
    """Long tables and long commentary go on over further slides."""
    top, bottom = _room(page)
    rest: list[Block] = []
    kept: list[Block] = []
    for block, width in zip(page.blocks, _widths(page), strict=True):
        if isinstance(block, str):
            fits = _height([*map(str, kept), block], _INNER, _BODY) + 10 * len(kept) <= bottom - top
            if not (rest or kept or fits):
                cut = block.rfind(" ", 1, 900) + 1 or 900
                kept, rest = [block[:cut]], [block[cut:]]
            else:
                (kept if fits and not rest else rest).append(block)
        elif isinstance(block, Table):
            heights, room = _grid(block, width)[1], _table_room(page, block, width)
            count = max(sum(sum(heights[: end + 1]) <= room for end in range(1, len(heights))), 1)
            kept.append(replace(block, rows=block.rows[:count], row_formats=block.row_formats[:count]))
            rest += [replace(block, rows=block.rows[count:], row_formats=block.row_formats[count:])] * (
                count < len(block.rows)
            )
        else:
            kept.append(block)
    yield replace(page, blocks=kept)
    if rest:
        yield from _split(Page(page.title, page.finding, rest))


def _fill(slide: Any, page: Page) -> None:
    top, bottom = _room(page)
    if page.finding:
        _text(slide, [page.finding], _MARGIN, _FINDING_TOP, _INNER, _BODY, _INK)
    for place, item in enumerate(page.figures):
        width = _INNER / len(page.figures)
        left, start = _MARGIN + place * width, top - _FIGURES
        _text(slide, [item.label], left, start, width - 8, _CELL, _INK)
        _text(slide, [item.format(item.value)], left, start + 15, width - 8, 22, _ACCENT, bold=True)
        _text(slide, [item.detail], left, start + 43, width - 8, _SMALL, _FAINT)
    if _notes_fit_aside(page):
        aside = _WIDTH - _MARGIN - _ASIDE
        _text(slide, ["To bear in mind"], aside, top, _ASIDE, _NOTE, _INK, bold=True)
        _text(slide, page.notes, aside, top + 22, _ASIDE, _NOTE, _INK, spacing=_GAP / 3)
    elif page.notes:
        _text(slide, page.notes, _MARGIN, bottom + 4, _INNER, _SMALL, _INK)
    if paragraphs := [block for block in page.blocks if isinstance(block, str)]:
        _text(slide, paragraphs, _MARGIN, top + 6, _INNER, _BODY, _INK, spacing=10)
    left = _MARGIN
    for block, width in zip(page.blocks, _widths(page), strict=True):
        if isinstance(block, str):
            continue
        end = bottom - (_height([block.caption], width, _SMALL) if block.caption else 0)
        _text(slide, [block.title], left, top, width, _NOTE, _INK, bold=True)
        if isinstance(block, Chart):
            add_chart(slide.shapes, block, Box(Pt(left), Pt(top + 18), Pt(width), Pt(end - top - 18)))
        else:
            end = min(end, top + 28 + _table(slide, block, left, top + 22, width, *_table_style(page)))
        if block.caption:
            _text(slide, [block.caption], left, end, width, _SMALL, _FAINT)
        left += width + _GAP


def _table(slide: Any, table: Table, left: float, top: float, width: float, size: float, padding: float) -> float:
    widths, heights = _grid(table, width, size)
    heights = [height + padding for height in heights]
    native = slide.shapes.add_table(len(heights), len(widths), Pt(left), Pt(top), Pt(width), Pt(sum(heights))).table
    native._tbl.tblPr.find(qn("a:tableStyleId")).text = _PLAIN_TABLE
    for column, each in zip(native.columns, widths, strict=True):
        column.width = Pt(each)
    for number, texts in enumerate([[column.title for column in table.columns], *table.written()]):
        native.rows[number].height = Pt(heights[number])
        for place, text in enumerate(texts):
            cell = native.cell(number, place)
            cell.margin_left = cell.margin_right = Pt(4)
            cell.margin_top = cell.margin_bottom = Pt(3)
            cell.vertical_anchor = MSO_ANCHOR.MIDDLE
            cell.fill.solid()
            cell.fill.fore_color.rgb = RGBColor.from_string(
                "DCE8F0" if not number else "FFFFFF" if number % 2 else "F2F5F8"
            )
            _run(cell.text_frame.paragraphs[0], text, size, _INK, not number or ADVISED in texts).alignment = (
                PP_ALIGN.LEFT if table.is_prose(place) else PP_ALIGN.RIGHT
            )
    return sum(heights)


def _run(paragraph: Any, text: str, size: float, colour: str, bold: bool = False) -> Any:
    run = paragraph.add_run()
    run.text, run.font.size, run.font.bold, run.font.color.rgb = text, Pt(size), bold, RGBColor.from_string(colour)
    paragraph.alignment = PP_ALIGN.LEFT
    return paragraph


def _frame(shape: Any) -> Any:
    frame = shape.text_frame
    frame.word_wrap, frame.vertical_anchor = True, MSO_ANCHOR.TOP
    frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = 0
    return frame


def _place(shape: Any, text: str, top: float, height: float, size: float, colour: str) -> Any:
    shape.left, shape.top, shape.width, shape.height = Pt(_MARGIN), Pt(top), Pt(_INNER), Pt(height)
    _run(_frame(shape).paragraphs[0], text, size, colour)
    return shape


def _text(
    slide: Any,
    lines: Sequence[str],
    left: float,
    top: float,
    width: float,
    size: float,
    colour: str,
    bold: bool = False,
    spacing: float = 0,
) -> None:
    height = _height(lines, width, size) + spacing * len(lines)
    frame = _frame(slide.shapes.add_textbox(Pt(left), Pt(top), Pt(width), Pt(height)))
    for number, line in enumerate(lines):
        _run(frame.add_paragraph() if number else frame.paragraphs[0], line, size, colour, bold).space_after = Pt(
            spacing
        )
