"""Run as a script: a workbook on standard input becomes pickles on standard output. The second lists its sheets.

The reader sets aside room for every cell out to the farthest, and aborts if it cannot. So it has a process of its own.
"""

import io
import json
import pickle
import re
import sys
import zipfile
from contextlib import suppress
from typing import Any
from xml.etree import ElementTree

_MOST_MEMORY = 3 * 2**29
_BUILT_IN_PERCENT = {"9", "10"}


def _local(element: ElementTree.Element) -> str:
    return element.tag.rpartition("}")[2]


def _percent_styles(archive: zipfile.ZipFile) -> set[str]:
    """A percent sign in quotes, or after a backslash, is mere text."""
    parts = {_local(part): part for part in ElementTree.fromstring(archive.read("xl/styles.xml"))}
    own = {
        one.get("numFmtId")
        for one in parts.get("numFmts", ())
        if "%" in re.sub(r'"[^"]*"|[\\_*].', "", one.get("formatCode", ""))
    }
    return {str(place) for place, one in enumerate(parts["cellXfs"]) if one.get("numFmtId") in own | _BUILT_IN_PERCENT}


def _percent_cells(content: bytes, sheet: str) -> list[tuple[int, int]] | None:
    """By row and column from 0. None where the formats cannot be told, as in xls and ods."""
    with suppress(Exception), zipfile.ZipFile(io.BytesIO(content)) as archive:
        styles = _percent_styles(archive)
        if not styles:
            return []
        entry = next(
            one for one in ElementTree.fromstring(archive.read("xl/workbook.xml")).iter() if one.get("name") == sheet
        )
        link = next(value for key, value in entry.attrib.items() if key.endswith("}id"))
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        target = next(one.attrib["Target"] for one in links if one.get("Id") == link)
        found = []
        for _, cell in ElementTree.iterparse(archive.open(target[1:] if target[0] == "/" else f"xl/{target}")):
            if _local(cell) == "c" and cell.get("s", "0") in styles and len(cell):
                letters = cell.attrib["r"].rstrip("0123456789")
                column = sum(26**place * (ord(letter) - 64) for place, letter in enumerate(reversed(letters)))
                found.append((int(cell.attrib["r"][len(letters) :]) - 1, column - 1))
            elif _local(cell) == "row":
                cell.clear()
        return found
    return None


def _send(message: Any) -> None:
    pickle.dump(message, sys.stdout.buffer)
    sys.stdout.buffer.flush()


def main(wanted: list[str], most_cells: int) -> None:
    """For each sheet that is wanted: its height and width, and its rows and percent cells unless it is too large."""
    with suppress(ImportError, ValueError, OSError):  # not every system has these limits
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (_MOST_MEMORY, _MOST_MEMORY))
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    _send("loaded")
    content = sys.stdin.buffer.read()
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    _send({sheet.name: sheet.visible == SheetVisibleEnum.Visible for sheet in book.sheets_metadata})
    for name in wanted:
        sheet = book.get_sheet_by_name(name)
        height, width = (place + 1 for place in sheet.end or (-1, -1))
        rows = sheet.to_python(skip_empty_area=False) if 0 < height * width <= most_cells else []
        _send((height, width, rows, _percent_cells(content, name) if rows else []))


if __name__ == "__main__":
    main(*json.loads(sys.argv[1]))
