"""Where do we stand, and what should we do?"""

from contextlib import suppress

import streamlit as st

from pages.parts import state
from pages.parts.draw import halves, plain, show_blocks
from pages.parts.economy import offer_todays_defaults
from pages.parts.layout import explained, show_headline, show_notes, show_question, show_tabs
from pages.parts.routes import DECIDE, OWN_FIGURES
from pension_core.errors import DashboardError
from pension_core.reporting.advice import resolution, schedule
from pension_core.reporting.catalogue import finding, topic
from pension_core.reporting.topics.position import TOPIC


def _inputs() -> None:
    for route in OWN_FIGURES:
        st.page_link(route.script, label=f":primary[**{route.title}**]: {plain(topic(route.topic).question)}")


def _recommendation() -> None:
    with st.spinner("Weighing the policies"):
        advised = topic(DECIDE.topic).answer(state.basis())
    st.page_link(DECIDE.script, label=":primary[**Our recommendation**]")
    st.markdown(f"**{plain(advised.sentence)}**")
    for figure in advised.figures[:2]:
        st.markdown(plain(figure.in_a_line))
    show_blocks(advised.charts[:1], "mixes")


show_question(TOPIC.question)
answer = TOPIC.answer(state.basis())
show_headline(answer)
balance, recommended = halves()
with balance:
    show_blocks(answer.charts, "answer")
    st.markdown(plain(finding(state.basis(), "stress")))
with recommended.container(gap="xsmall"), explained("recommendation"):
    _recommendation()
show_notes(answer)
offer_todays_defaults()
with suppress(DashboardError):  # the recommendation's place has said why
    show_blocks([resolution(state.basis()), *schedule(state.basis())], "resolution")
show_tabs(TOPIC, _inputs, state.basis())
