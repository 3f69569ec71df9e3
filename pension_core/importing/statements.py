"""A custodian's statement: a line for each holding, with its value."""

import re
from dataclasses import replace

from pension_core.errors import InputError
from pension_core.importing._class_tables import ClassTable, class_tables, name_key, plain_words
from pension_core.importing.questions import Dialogue

__all__ = ["name_key", "read_statement"]

_VALUE = re.compile(r"value|valuation|\bmv\b|\bnav\b|amount|balance|worth|closing|wert|valeur|時価")
_NO_VALUE = re.compile(r"cost|book|prior|previous|opening|last|change|gain|local|weight|percent|units|quantity|price")
_TOTAL = re.compile(r"total|\bsum\b|net assets|gesamt|合計")


def read_statement(content: bytes, name: str, dialogue: Dialogue) -> dict[str, float]:
    """Without its totals, in the file's own unit."""
    tables = {table.name: table for table in class_tables(content, name, dialogue)}
    if not tables:
        raise InputError(f"{name} has no holdings. Give a row for each, with its name and its value.")
    chosen = max(tables, key=lambda one: len(tables[one].rows))
    if len(tables) > 1:
        chosen = dialogue.ask("table", "Which table has the holdings?", list(tables), chosen, doubtful=True)
    table = tables[chosen]
    if table.faults:
        raise InputError(table.faults[0].replace("asset class", "name").replace("each class", "each holding"))
    place, lines = _column(table, dialogue), dict[str, float]()
    if blank := [label for label in table.rows if table.value(label, place) is None]:
        raise InputError(f"{name} has no value for {blank[0]}. Give one, or 0, or delete its line.")
    for label in table.rows:
        value, earlier = table.value(label, place) or 0.0, list(lines.values())
        sums = [sum(earlier[start:]) for start in range(len(earlier))]
        if _TOTAL.search(plain_words(label)) and any(abs(value - one) <= 0.002 * abs(one) for one in sums):
            dialogue.note(f"{name}: {label} adds up the lines above it, and is left out.")
        else:
            lines[label] = value
    _check_total(table, place, sum(lines.values()))
    return lines


def _check_total(table: ClassTable, place: int, found: float) -> None:
    """A line whose value is no number would otherwise pass for a heading."""
    if len(table.totals) != 1 or place not in table.totals[0].figures:
        return
    stated = replace(table, rows={"Total": table.totals[0]}).value("Total", place) or 0.0
    if table.totals[0].line > max(row.line for row in table.rows.values()) and abs(found - stated) > 0.005 * abs(
        stated
    ):
        raise InputError(
            f"{table.source} gives a total of {stated:,.10g}, but the lines that have a value add up to {found:,.10g}. "
            "Check that each holding's value is a number, and that none is there twice."
        )


def _column(table: ClassTable, dialogue: Dialogue) -> int:
    filled = {place for row in table.rows.values() for place in row.figures}
    columns = {
        heading: place
        for place, heading in table.headings.items()
        if place in filled
        and "%" not in heading
        and not any(table.has_percent_sign(label, place) for label in table.rows)
    }
    if not columns:
        raise InputError(f"{table.source} gives only percentages. Give each holding's value in money.")
    possible = [heading for heading in columns if not _NO_VALUE.search(plain_words(heading))]
    likely = [heading for heading in possible if _VALUE.search(plain_words(heading))] or possible
    guess, text = (likely or list(columns))[-1], "Which column has the market values?"
    return columns[dialogue.ask("holdings-column", text, list(columns), guess, len(likely) != 1, len(columns) == 1)]
