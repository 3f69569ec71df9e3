"""A table as HTML and as CSV."""

import csv
import html
import io

from pension_core.importing.tables import inert
from pension_core.reporting.blocks import Table


def table_html(table: Table) -> str:
    """A real table, unlike a data grid, wraps its text and can be read aloud."""
    kinds = [" class='prose'" if table.is_prose(place) else "" for place in range(len(table.columns))]
    head = "".join(
        f"<th scope='col'{kind}>{html.escape(column.title)}</th>"
        for kind, column in zip(kinds, table.columns, strict=True)
    )
    body = ""
    for first, *rest in table.written():
        cells = "".join(f"<td{kind}>{html.escape(cell)}</td>" for kind, cell in zip(kinds[1:], rest, strict=True))
        body += f"<tr><th scope='row'{kinds[0]}>{html.escape(first)}</th>{cells}</tr>"
    return f"<div class='figures'><table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>"


def table_csv(table: Table) -> bytes:
    """Numbers stay numbers, and their unit goes into the heading of their row or column."""

    def headed(title: str, unit: str) -> str:
        return inert(f"{title} ({unit})" if unit else title)

    stream = io.StringIO()
    writer = csv.writer(stream)
    writer.writerow(headed(column.title, column.format.as_typed.unit) for column in table.columns)
    for place, row in enumerate(table.rows):
        cells = [
            inert(cell)
            if isinstance(cell, str)
            else ""
            if cell is None
            else f"{cell * table.format_at(place, column).as_typed.scale:.8g}"
            for column, cell in enumerate(row)
        ]
        if table.row_formats and not all(isinstance(cell, str) for cell in row):
            cells[0] = headed(str(row[0]), table.row_formats[place].as_typed.unit)
        writer.writerow(cells)
    return stream.getvalue().encode("utf-8-sig")
