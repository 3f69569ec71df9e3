"""A file's bytes as rows of cells, within limits of size."""

import codecs
import csv
import datetime
import io
import re
import zipfile
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from pension_core.errors import InputError
from pension_core.importing.questions import Dialogue

MOST_BYTES, MOST_ROWS, MOST_COLUMNS = 25 * 2**20, 200_000, 500
_MOST_UNPACKED, _MOST_CELLS, _ROOM_FOR_HEADINGS = 150 * 2**20, 10_000_000, 100
_ENCODINGS = ("cp1252", "cp932", "cp1250", "cp1251", "cp1253", "cp1254", "gbk", "big5", "cp949", "mac_roman")
_FILLED_CELL = re.compile(rb"""\br=["']([A-Za-z]{1,3})(\d{1,9})["'][^>/]{0,200}>""")
_REPEATED = re.compile(
    rb'number-(rows|columns)-repeated="(\d{1,12})"[^>]{0,400}?(?:>\s*<table:table-cell[^>]{0,400}?)?value-type'
)

Cell = str | float | datetime.date


@dataclass(frozen=True)
class Grid:
    """`separator` is None for a sheet of a workbook."""

    rows: list[list[Cell]]
    separator: str | None


def check_size(size: int) -> None:
    if size > MOST_BYTES:
        raise InputError("it is over 25 MB. Keep only the rows and columns that you need.")


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def sheet_names(content: bytes) -> list[str]:
    with _workbook(content) as book:
        return list(book.sheet_names)


def sheet_grid(content: bytes, name: str) -> Grid:
    with _workbook(content) as book:
        sheet = book.get_sheet_by_name(name)
        _check_shape(sheet.height, sheet.width)
        return Grid([[_cell(value) for value in row] for row in sheet.to_python(skip_empty_area=False)], None)


def check_unpacked(content: bytes) -> None:
    """Before a sheet is opened, since a reader sets aside room for every cell out to the farthest one."""
    if not content.startswith(b"PK"):
        return
    with _damage(), zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > _MOST_UNPACKED:
            raise InputError("it unpacks to over 150 MB. Copy the table that you need into a new workbook.")
        for entry in archive.infolist():
            if entry.filename == "content.xml":
                for direction, count in _REPEATED.findall(archive.read(entry)):
                    _check_shape(*((int(count), 1) if direction == b"rows" else (1, int(count))))
            elif "worksheets/" in entry.filename:
                rows, letters = 0, set()
                for found in _FILLED_CELL.finditer(archive.read(entry)):
                    rows = max(rows, int(found[2]))
                    letters.add(found[1].upper())
                columns = (sum(26**n * (code - 64) for n, code in enumerate(name[::-1])) for name in letters)
                _check_shape(rows, max(columns, default=0))


def text_grid(content: bytes, dialogue: Dialogue) -> Grid:
    lines = re.split(r"\r\n|\r|\n", _decode(content, dialogue).replace("\ufeff", "").rstrip("\x1a\x00\r\n"))
    _check_shape(sum(map(bool, lines)), 1)
    separator = _separator(lines)
    if declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0]):
        separator, lines[0] = declared[1], ""
    try:
        rows = list(_split(lines, separator))
    except csv.Error as error:
        raise InputError(f"it is not a table ({error}). Look for a quotation mark that is never closed.") from None
    _check_shape(sum(map(bool, rows)), max(map(len, rows), default=0))
    return Grid([[cell.strip() for cell in row] for row in rows], separator)


def _check_shape(rows: int, columns: int) -> None:
    if rows > MOST_ROWS + _ROOM_FOR_HEADINGS or columns > MOST_COLUMNS or rows * columns > _MOST_CELLS:
        raise InputError(
            f"it reaches to {rows:,} rows and {columns:,} columns, and the most is {MOST_ROWS:,} rows, "
            f"{MOST_COLUMNS} columns or {_MOST_CELLS:,} cells. Keep only those that you need."
        )


@contextmanager
def _damage() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # on some damaged files the workbook reader panics, which is no Exception
        if "Cell limit exceeded" in str(error):
            raise InputError(f"it reaches to over {_MOST_CELLS:,} cells. Keep only those that you need.") from None
        raise InputError("it is damaged, has a password or is no workbook. Save it again as xlsx or CSV.") from None


@contextmanager
def _workbook(content: bytes) -> Iterator[Any]:
    from python_calamine import CalamineWorkbook

    with _damage():
        yield CalamineWorkbook.from_filelike(io.BytesIO(content))


def _cell(value: object) -> Cell:
    if isinstance(value, datetime.date):
        return value.date() if isinstance(value, datetime.datetime) else value
    return float(value) if isinstance(value, int | float) and not isinstance(value, bool) else str(value).strip()


def _decode(content: bytes, dialogue: Dialogue) -> str:
    start, encoding = content[:4000], dialogue.given("encoding")
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-32" if content.startswith(codecs.BOM_UTF32_LE) else "utf-16"
    elif start.count(0) > len(start) / 4:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    elif _decodes(content, "utf-8"):
        encoding = "utf-8"
    elif not encoding or encoding in _ENCODINGS:
        text = "The file is not Unicode. Which code page is it in?"
        encoding = dialogue.ask("encoding", text, _ENCODINGS, _guess_encoding(content), doubtful=False)
    if not _decodes(content, encoding) or "\0" in (decoded := content.decode(encoding)).rstrip("\0"):
        raise InputError(f"it is not text in {encoding}, nor a workbook. Save it as CSV (UTF-8) or xlsx.")
    return decoded


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except (ValueError, LookupError):
        return False
    return True


def _guess_encoding(content: bytes) -> str:
    """A table has few words, too few for statistics alone."""
    from charset_normalizer import from_bytes

    sample = b"\n".join(re.findall(rb"[^\r\n]{0,200}[\x80-\xff][^\r\n]{0,200}", content[:20_000] + content[-5000:]))
    if _decodes(content, "cp932") and re.search("[ぁ-ヶ]{2}|[年月日円]", sample.decode("cp932", "ignore")):
        return "cp932"
    if _decodes(content, "cp1252") and not re.search(rb"[\x80-\xff]{3}", sample):
        return "cp1252"
    best = from_bytes(sample, cp_isolation=list(_ENCODINGS)).best()
    found = [best.encoding] if best and best.encoding in _ENCODINGS else []
    return next(encoding for encoding in (*found, *_ENCODINGS) if _decodes(content, encoding))


def _separator(lines: list[str]) -> str:
    """Commas and spaces also occur inside numbers, so any other mark that splits most lines alike comes first."""
    sample = [re.sub(r'"[^"]*"', "0", line[:20_000]) for line in lines[:300] if re.search(r"\d", line[:20_000])]
    for mark in "\t;|, ":
        counts = Counter(len(line.split(mark if mark != " " else None)) > 1 for line in sample)
        if counts[True] > counts[False] or (counts[True] == counts[False] > 0 and mark != " "):
            return mark
    return ";"


def _split(lines: list[str], separator: str) -> Iterator[list[str]]:
    if separator != " ":
        return csv.reader((f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=True)
    wide = any("  " in line.strip() for line in lines[:20]) and not any(
        re.search(r"\d \d", line) for line in lines[:300]
    )
    return (re.split(r"\s{2,}" if wide else r"\s+", line.strip()) for line in lines)
