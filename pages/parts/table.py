"""An editable table. An edit that the study refuses stays in it, on any visit, until it is completed or discarded."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st

from pages.parts import state
from pages.parts.controls import show_refusal
from pages.parts.draw import show_error
from pension_core.errors import InputError

Record = dict[str, Any]


@dataclass(frozen=True)
class _Pending:
    """The `rows` as typed, over those of the study `then`, and why they were refused."""

    then: list[Record]
    rows: list[Record]
    message: str


def editable(
    name: str, frame: pd.DataFrame, store: Callable[[list[Record]], object], **options: Any
) -> list[Record] | None:
    """`store` changes the study, or has it refused under this `name`. Gives the rows that are pending, if any are."""
    key, held, own = f"{name}:{state.revision()}", f"pending:{name}", _records(frame)
    pending: _Pending | None = st.session_state.get(held)
    if pending and pending.then != own:
        pending = st.session_state[held] = None
    # The browser lays its edits over the rows that it was first given, so those stay while it shows the table.
    if key not in st.session_state or f"under:{name}" not in st.session_state:
        st.session_state[f"under:{name}"] = pending and pending.rows
    if (under := st.session_state[f"under:{name}"]) is not None:
        frame = pd.DataFrame(under, columns=frame.columns).astype(frame.dtypes)

    def changed() -> None:
        rows, st.session_state[held] = _edited(own if under is None else under, st.session_state[key]), None
        if rows == own:  # a new row that is still blank, say
            return
        try:
            store(rows)
        except InputError as error:
            state.refuse(name, str(error))
        if message := state.refusal(name):
            st.session_state[held] = _Pending(own, rows, message)

    st.data_editor(frame, key=key, hide_index=True, on_change=changed, **options)
    if pending:
        show_error(f"{pending.message}\nThe study has not changed, and your edit waits in the table.")
        st.button("Discard this edit", key=f"discard:{name}", on_click=_discard, args=(held,))
    show_refusal(name)
    return pending.rows if pending else None


def _records(frame: pd.DataFrame) -> list[Record]:
    return [
        {column: None if cell != cell else cell for column, cell in zip(frame.columns, row, strict=True)}
        for row in frame.to_numpy(object).tolist()
    ]


def _edited(rows: list[Record], edits: dict[str, Any]) -> list[Record]:
    kept = [row | edits["edited_rows"].get(at, {}) for at, row in enumerate(rows) if at not in edits["deleted_rows"]]
    return kept + [row for row in edits["added_rows"] if not all(map(_is_blank, row.values()))]


def _is_blank(cell: Any) -> bool:
    return cell is None or cell is False or cell == ""


def _discard(held: str) -> None:
    st.session_state[held] = None
    state.redraw_tables()
