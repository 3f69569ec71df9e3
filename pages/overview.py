"""The Overview page: where do we stand, and what should we do?"""

import datetime

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.parts import state
from pages.parts.committee.endgame_link import lead_to_endgame
from pages.parts.draw import halves, plain, show_blocks, show_notes
from pages.parts.economy import offer_todays_defaults
from pages.parts.layout import show_headline, show_question, show_views, showing_refusals
from pages.parts.routes import DECIDE, MONITOR, OWN_FIGURES
from pages.parts.welcome import show_welcome
from pension_core.reporting.catalogue import topic
from pension_core.reporting.topics.advice import decide
from pension_core.reporting.topics.meetings import monitor
from pension_core.reporting.topics.position import stress
from pension_core.reporting.topics.position.position import TOPIC


def _link_to_inputs() -> None:
    for route in OWN_FIGURES:
        st.page_link(route.script, label=f":primary[**{route.title}**]: {plain(topic(route.topic).question)}")


def _show_age_of_figures() -> None:
    """Draw a link to Monitor that says how old the figures are, with any verdict."""
    words = monitor.in_a_line(state.context(), datetime.date.today())
    st.page_link(MONITOR.script, label=f"{plain(words)}. :primary[**Monitor**]")


def _show_recommendation(chart: DeltaGenerator) -> None:
    """Draw the advice in brief here, and its mix in the container `chart`."""
    st.page_link(DECIDE.script, label=":primary[**What we recommend**]")
    with st.spinner("Weighing the policies"):
        sentence, effect = decide.in_short(state.context())
    st.markdown(f"**{plain(sentence)}** {plain(effect)}")
    with chart:
        show_blocks([decide.mixes(state.context())], "mixes")


def _show_main_risk(chart: DeltaGenerator) -> None:
    """Draw the main risk in brief here, and the sources of a bad year's loss in the container `chart`."""
    st.page_link("stress.py", label=":primary[**What could go wrong today**]")
    context = state.context()
    st.markdown(f"**{plain(stress.main_risk(context))}** {plain(stress.TOPIC.finding(context))}")
    with chart:
        show_blocks([stress.risk_chart(context)], "risks")


show_welcome()
show_question(TOPIC.question, _show_age_of_figures)
answer = TOPIC.answer(state.context())
show_headline(answer)
lead_to_endgame()
recommended, risk = halves()
mixes, risks = halves()
with risk.container(gap="xsmall", key="risk"), showing_refusals("risk"):  # the quicker of the two
    _show_main_risk(risks)
with recommended.container(gap="xsmall", key="advice"), showing_refusals("recommendation"):
    _show_recommendation(mixes)
show_notes(answer.notes)
offer_todays_defaults()
show_views(TOPIC, state.context(), {"Inputs": _link_to_inputs})
