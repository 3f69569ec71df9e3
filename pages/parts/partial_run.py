"""Running a page again without the frame around it, when one of its own sliders moves."""

from collections.abc import Callable

import streamlit as st

from pages.parts import state
from pages.parts.layout import showing_refusals
from pension_core.support.machine import answering


def show_with_partial_runs(draw_page: Callable[[], None], section: str) -> None:
    """Draw a page, which then runs alone for a change to this `section` of the study. That saves a tenth of the wait.

    The sidebar and the menu must show nothing of the section. Any other change runs everything, as usual.
    """

    def shown_by_frame() -> tuple[object, ...]:
        return state.study().model_copy(update={section: None}), state.can_undo(), state.can_redo()

    in_frame, within_full_run = shown_by_frame(), True

    @st.fragment
    def page() -> None:
        if within_full_run:
            with showing_refusals("page"):
                draw_page()
            return
        if shown_by_frame() != in_frame:
            st.rerun()
        try:
            with answering(), showing_refusals("page"):
                draw_page()
        finally:
            state.keep()
        state.finish_the_run()

    try:
        page()
    finally:
        within_full_run = False
