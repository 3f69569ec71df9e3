"""Whether a column is in percent or in fractions."""

import re

import numpy as np

from pension_core.importing.questions import Dialogue
from pension_core.importing.tables import Table
from pension_core.support.arrays import Floats

_SAYS_PERCENT = re.compile(r"%|per ?cent|prozent", re.IGNORECASE)
_CHOICES = ("percent", "fraction")


def as_fractions(table: Table, column: str, values: Floats, largest: float, usual: float, dialogue: Dialogue) -> Floats:
    """No fraction here would exceed `largest`. Above `usual`, a typical value is more likely a percentage."""
    option = f"units:{column}"
    if column in table.fractions:
        return values
    if not dialogue.given(option) and (_SAYS_PERCENT.search(column) or np.nanmax(np.abs(values)) > largest):
        dialogue.note(f"{table.name}: {column} is read as percent.")
        return values / 100
    typical, marked = float(np.nanmean(np.abs(values))), bool(_SAYS_PERCENT.search(table.preamble))
    # Nothing loses more than everything, so a column below -1 suggests that its neighbours are in percent too.
    beside = largest > 1 and any(np.nanmin(other) < -1 for other in table.columns.values())
    guess = "percent" if typical > usual or marked or beside else "fraction"
    text = f"Is {column} in percent or in fractions? A typical value is {typical:.3g}."
    doubtful = not marked and (guess == "percent" or typical > usual / 2)
    return values / (100 if dialogue.ask(option, text, _CHOICES, guess, doubtful) == "percent" else 1)
