"""The shape that every page has: the answer, then further views, the inputs and the method."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import streamlit as st

from pages.parts import state
from pages.parts.controls import edit
from pages.parts.draw import plain, show_blocks, show_error, show_figures, show_sentence
from pension_core import DashboardError
from pension_core.basis import Basis
from pension_core.reporting.blocks import Answer, Detail, Topic
from pension_core.reporting.catalogue import lowered_target
from pension_core.reporting.controls import SURPLUS_TARGET


def show_page(
    topic: Topic,
    inputs: Callable[[], None],
    above: Callable[[], None] | None = None,
    inputs_title: str = "Inputs",
    below: Callable[[], None] | None = None,
    lead: Callable[[], None] | None = None,
) -> None:
    """Each draws a part: the Inputs tab, a choice beside the question, a second answer, and a line before the first."""
    show_question(topic.question, above)
    if lead:
        lead()
    answered, basis = False, state.basis()
    with st.container(), explained("answer"):
        with st.spinner("Working it out"):
            basis = topic.reachable(basis)
            answer = topic.answer(basis)
        _offer_target(basis.study.objective.surplus_target)
        show_headline(answer, topic.caveat(basis))
        show_blocks(answer.charts, "answer")
        show_notes(answer)
        answered = True
    if below:
        with st.container(), explained("below"):
            below()
    show_tabs(topic, inputs, basis, answered, inputs_title)


def _offer_target(target: float) -> None:
    stated = state.study().objective.surplus_target
    if target != stated:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.warning(plain(lowered_target(stated, target)), width="stretch")
            st.button(
                "Use that target", key="reachable", on_click=edit, args=(SURPLUS_TARGET, {SURPLUS_TARGET: target})
            )


def show_question(question: str, above: Callable[[], None] | None = None) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader(question, anchor=False)
        if above:
            above()


def show_headline(answer: Answer, caveat: str = "") -> None:
    with st.container(gap=None):
        show_sentence(answer.sentence)
        if caveat:
            st.caption(plain(caveat))
    show_figures(answer.figures)


def show_notes(answer: Answer) -> None:
    if answer.notes:
        st.info("\n\n".join(map(plain, answer.notes)))


def show_tabs(
    topic: Topic, inputs: Callable[[], None], basis: Basis, answered: bool = True, inputs_title: str = "Inputs"
) -> None:
    """Only the open tab is computed."""
    details = {detail.title: detail for detail in topic.details}
    titles, key = [*details, inputs_title, "Method"], f"tab:{topic.title}"
    st.session_state.setdefault(key, titles[0])
    # The browser takes much longer over st.tabs, on every move of a slider.
    title = st.segmented_control("More", titles, key=key, required=True, wrap=True, label_visibility="collapsed")
    with st.container(key="tab"), explained("tab"):
        if title == inputs_title:
            inputs()
        elif title not in details:
            show_blocks(topic.method, "method")
        elif answered or title != titles[0]:
            _show_detail(details[title], basis)


def _show_detail(detail: Detail, basis: Basis) -> None:
    names, chosen = dict(detail.choices), []
    if names:
        chosen = [st.radio(detail.title, names, 0, names.__getitem__, horizontal=True, label_visibility="collapsed")]
    with st.spinner("Working it out"):
        blocks = detail.build(basis, *chosen)
    show_blocks(blocks, detail.title)


@contextmanager
def explained(place: str) -> Iterator[None]:
    """Show a refusal as its message, with a way back, in place of what could not be computed."""
    try:
        yield
    except DashboardError as error:
        show_error(str(error))
        if state.can_undo():
            st.button("Undo the last change", key=f"undo:{place}", on_click=state.undo)
