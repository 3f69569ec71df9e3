"""The Endgame page: should we insure, or run on?"""

from functools import partial

import streamlit as st

from pages.parts import state
from pages.parts.bases import basis_choice
from pages.parts.committee.what_if import record_button
from pages.parts.controls import action_button, control, show_refusal, slider
from pages.parts.draw import cells, label, plain, show_blocks, show_notes
from pages.parts.layout import show_headline, show_question, show_views, showing_refusals
from pages.parts.partial_run import show_with_partial_runs
from pages.parts.routes import MONITOR
from pages.parts.updating import offer_payout
from pension_core.analyses.committee.adoption import adopt, drop_policy
from pension_core.analyses.endgame.endgame import assumed_price
from pension_core.analyses.endgame.options import RUN_ON_YEARS, endings, release_above
from pension_core.context.editing import in_money
from pension_core.context.running_on import has_an_endgame, with_quotation
from pension_core.reporting.formats import money
from pension_core.reporting.topics.endgame.endgame import NAMES, TOPIC, side_by_side

_PRICE = "endgame:price"


def _show_terms() -> None:
    """Draw the four sliders of the terms of running on, in one row."""
    study = state.study()
    terms = study.endgame
    sliders = [
        ("endgame.release_above", release_above(state.context()), (1.0, 1.3), 0.01, "%.0f%%"),
        ("endgame.members_share", terms.members_share, (0.0, 1.0), 0.05, "%.0f%%"),
        ("endgame.tax", terms.tax_rate(study.fund.currency), (0.0, 0.7), 0.05, "%.0f%%"),
        ("endgame.expenses", terms.expenses, (0.0, 0.025), 0.0005, "%.2f%%"),
    ]
    for settings, cell in zip(sliders, cells(len(sliders)), strict=True):
        with cell:
            slider(*settings)


def _ask_for_price() -> None:
    """Say what a buy-out is assumed to cost, and ask for its price, if the study has none."""
    context = state.context()
    if assumed := assumed_price(context):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f":orange[{plain(assumed)}] What is its real price?")
            unit = money(context).as_typed.unit
            st.number_input(
                label(f"An insurer's price ({unit})" if unit else "An insurer's price"),
                value=None,
                format="%.12g",
                placeholder=f"Its price, in {unit}" if unit else "Its price",
                key=_PRICE,
                on_change=_store_price,
                label_visibility="collapsed",
                width=190,
            )
    show_refusal(_PRICE)


def _store_price() -> None:
    if (price := st.session_state[_PRICE]) is not None:
        state.attempt(_PRICE, lambda study: with_quotation(in_money(study), price))


def _show_actions() -> None:
    """Draw the ways to act: adopting one of the terms of running on, giving that up, or trying to insure a part."""
    context = state.context()
    menu = st.popover("Adopt running on", key="menu:Adopt", on_change="rerun")
    if menu.open:
        with menu:
            st.caption("With the terms on this page, and the mix that costs least. Undo takes it back.")
            for key in (key for key in endings(context) if key in RUN_ON_YEARS):
                record_button(NAMES[key], "adopt", partial(adopt, key=key), key=f"adopt:{key}", type="secondary")
    if context.study.policy.run_on:
        words = "This drops the adopted policy, and brings back our earlier goal."
        action_button("Stop running on", "adopt", drop_policy, type="secondary", help=words)
    if st.button("Insure a part", help="Try a buy-in on Monitor. Nothing changes until you accept it."):
        offer_payout({})
        st.switch_page(MONITOR.script)


def _show_settings() -> None:
    """Draw the settings that change less often: the price of a buy-out, and the basis of a release."""
    study = state.study()
    ceiling, *bases = cells(3, 3)
    with ceiling:
        control("goal.ceiling")
    if study.bases:
        for key, cell in zip(("goal.ceiling_basis", "endgame.basis"), bases, strict=True):
            with cell:
                basis_choice(key)
    st.caption("The price of a buy-out is that funding ratio on its basis. Type a new quotation on Fund, under Bases.")


def _show_page() -> None:
    context = state.context()
    beside = show_question(TOPIC.question)
    if not has_an_endgame(context.study):
        st.info("This page is for a closed or maturing plan that is valued on the market's rates. Ours is not.")
        return
    _ask_for_price()
    _show_terms()
    with st.container(), showing_refusals("answer"):
        with st.spinner("Working it out"):
            answer = TOPIC.shown(context)
        show_refusal("adopt")
        show_headline(answer)
        show_blocks([side_by_side(context), *answer.charts], "answer")
        show_notes([note for note in answer.notes if note != assumed_price(context)])
        with beside:
            _show_actions()
    show_views(TOPIC, context, {"Settings": _show_settings})


show_with_partial_runs(_show_page, "endgame")
