"""Where do we stand, and what is there to decide?"""

import streamlit as st

from pages.parts import state
from pages.parts.draw import halves, plain, show_blocks
from pages.parts.economy import offer_todays_defaults
from pages.parts.layout import explained, show_headline, show_notes, show_question, show_tabs
from pages.parts.routes import MODELS, OWN_FIGURES
from pension_core.reporting.catalogue import finding, topic
from pension_core.reporting.topics.allocation import what_to_hold
from pension_core.reporting.topics.position import TOPIC


def _inputs() -> None:
    for route in OWN_FIGURES:
        st.page_link(route.script, label=f":primary[**{route.title}**]: {plain(topic(route.topic).question)}")


study = state.study()
show_question(TOPIC.question)
answer = TOPIC.answer(state.basis())
show_headline(answer)

balance, models = halves()
with balance:
    show_blocks(answer.charts, "answer")
with models.container(gap="xsmall"):
    with st.spinner("Asking the five models"):
        findings = {route: finding(state.basis(), route.topic) for route in MODELS}
    for route, text in findings.items():
        with st.container(horizontal=True, wrap=False, gap="xsmall"):
            st.page_link(route.script, label=f":primary[**{route.title}**]", width=112)
            st.markdown(plain(text), width="stretch")

show_notes(answer)
offer_todays_defaults()
with st.container(), explained("mixes"):
    show_blocks([what_to_hold(state.basis())], "mixes")
show_tabs(TOPIC, _inputs)
