"""The meeting view: one question to a screen."""

import streamlit as st

from pages.parts import state
from pages.parts.draw import plain, show_blocks, show_chart, show_sentence
from pages.parts.layout import explained
from pension_core.reporting.blocks import Table
from pension_core.reporting.story import QUESTIONS, Screen, screen
from pension_core.support.resources import app_root

_SCREEN = "meeting-screen"


def show_meeting() -> None:
    """Page Down and Page Up turn the screens, as a presenter's remote control does.

    The arrows belong to the sliders.
    """
    questions, place = list(QUESTIONS), st.session_state.get(_SCREEN, 0)
    with st.container(key="meeting", gap="small"):
        st.title(questions[place], anchor=False)
        with st.container(gap="small"), explained("meeting"):
            with st.spinner("Working it out"):
                shown = screen(state.basis(), questions[place])
            _show_screen(shown, place)
        with st.container(horizontal=True, horizontal_alignment="distribute", vertical_alignment="center"):
            st.button("Back", key="meeting-back", shortcut="PageUp", on_click=_turn, args=(-1,))
            st.markdown(f"{place + 1} of {len(questions)}", width="content")
            st.button("Next", key="meeting-next", shortcut="PageDown", type="primary", on_click=_turn, args=(1,))
    st.html(app_root() / "assets" / "meeting.css")


def _show_screen(shown: Screen, place: int) -> None:
    if isinstance(shown.chart, Table):
        show_blocks([shown.chart], "meeting")
        return
    show_sentence(shown.sentence)
    st.markdown(f"**{plain(shown.chart.title)}**")
    height = (330 if shown.note else 420) - 8 * max(len(shown.chart.series) - 6, 0)
    show_chart(shown.chart, f"meeting:{place}", height=height, size=18)
    if shown.note:
        st.markdown(plain(shown.note))


def _turn(step: int) -> None:
    # The buttons are never disabled, since that would take the keyboard's focus away from them.
    st.session_state[_SCREEN] = min(max(st.session_state.get(_SCREEN, 0) + step, 0), len(QUESTIONS) - 1)
