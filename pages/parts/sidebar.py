"""The sidebar: the five controls that every page shares, and the menu that opens and saves the study."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from functools import partial

import streamlit as st

from pages.parts import state
from pages.parts.controls import action_button, control, field_facts, show_refusal, slider
from pages.parts.draw import plain, show_notes
from pages.parts.editors import asset_editor, liability_views
from pages.parts.keeping import recovery
from pages.parts.welcome import open_example
from pension_core.analyses.committee.adoption import drop_policy
from pension_core.context.editing import without_what_if
from pension_core.context.overruled import other_volatilities
from pension_core.markets.views import VIEW_NAMES
from pension_core.reporting.common import SECTOR_NAMES, view_in_words
from pension_core.reporting.controls import (
    FUNDING_RATIO,
    LONG_TERM_VIEW,
    SHORT_TERM_VIEW,
    SPONSOR_SECTOR,
    SURPLUS_TARGET,
)
from pension_core.reporting.formats import day
from pension_core.reporting.start import EXAMPLES
from pension_core.study.file import read_study, study_text, suggested_name
from pension_core.study.recovery import read_version
from pension_core.study.sections.fund import USUAL_RATIOS


def show_sidebar(effective: Collection[str]) -> None:
    """Draw the sidebar. A control whose key is not in `effective` is marked as having no effect on this page."""
    study = state.study()
    market = state.context().listed_market
    with st.sidebar:
        _study_menu()
        with _marked_if_idle(SHORT_TERM_VIEW, effective):
            slider(
                SHORT_TERM_VIEW, float(market.first_year[0]), (0, 1), 0.008, "%.1f%%", disabled=len(market.names) == 1
            )
            ticks = _view_ticks(market.seven_views) if len(market.names) > 1 else ""
            st.html(f"<div class='views'>{ticks}</div><p class='mood'>{view_in_words(state.context())}</p>")
        with _marked_if_idle(LONG_TERM_VIEW, effective):
            slider(LONG_TERM_VIEW, study.views.equity_shift, _field_bounds(LONG_TERM_VIEW), 0.0025, "%+.2f%%")
            _long_term_views()
        with _marked_if_idle(FUNDING_RATIO, effective):
            slider(FUNDING_RATIO, study.fund.funding_ratio, USUAL_RATIOS, 0.01, "%.0f%%")
            if own_assets := study.fund.own_assets:
                words = f"A what-if. Back to our own {own_assets / state.context().books.liabilities:.0%}"
                action_button(
                    f":orange[{plain(words)}]", FUNDING_RATIO, without_what_if, type="tertiary", key="own-figure"
                )
        with _marked_if_idle(SURPLUS_TARGET, effective):
            slider(SURPLUS_TARGET, study.objective.surplus_target, (-0.02, 0.08), 0.001, "%+.1f%% a year")
        with _marked_if_idle(SPONSOR_SECTOR, effective):
            control(SPONSOR_SECTOR, names=SECTOR_NAMES)
        words = (
            "The decision, a screen at a time, for a projector. From Monitor, after an update, it tells the quarter."
        )
        st.toggle("Meeting view", key="meeting-view", bind="query-params", help=words)
        if study.fund.adopted or study.policy.steps:
            words = plain(f"Adopted: {study.fund.adopted or study.policy.name or 'our own'}. Drop it")
            action_button(f":orange[{words}]", "open", drop_policy, type="tertiary")


@contextmanager
def _marked_if_idle(key: str, effective: Collection[str]) -> Iterator[None]:
    """Hold a control, and add "No effect here" unless its key is in `effective`.

    The style sheet sets the remark beside the label, where it takes no room.
    """
    with st.container(gap=None):
        yield
        if key not in effective:
            st.html("<span class='idle'>No effect here</span>")


def _field_bounds(key: str) -> tuple[float, float]:
    field = field_facts(key)
    assert field.lowest is not None and field.highest is not None
    return field.lowest, field.highest


def _view_ticks(views: tuple[float, ...]) -> str:
    """Return HTML for a tick under the slider at each of the seven views. There is room to name three."""
    ticks = (
        f"<span style='left:{view:.1%}' title='View {name}: {view:.1%}'>{'' if place % 3 else name}</span>"
        for place, (name, view) in enumerate(zip(VIEW_NAMES, views, strict=True))
    )
    return "".join(ticks)


def _long_term_views() -> None:
    """Draw the menu in which each asset's long-run return and volatility are typed."""
    menu = st.popover("Each asset's return and risk", type="tertiary", key="long-term-views", on_change="rerun")
    if menu.open:
        with menu, st.container(width=520):
            st.caption("Yearly, in the long run. The slider adds to the expected return of all stocks.")
            asset_editor("views", ["mean", "volatility"])
            show_notes(other_volatilities(state.context()))
            liability_views(across=2)


def _study_menu() -> None:
    """Draw the fund's name, with Open, Save, Undo and Redo."""
    study = state.study()
    with st.container(gap="xxsmall"):
        st.markdown(f"**{plain(study.fund.name)}**")
        with st.container(horizontal=True, gap="xsmall"):
            with st.popover("Open"):
                st.file_uploader("A saved study", type="toml", key="upload", on_change=_open_upload, max_upload_size=25)
                st.selectbox("Or an example", EXAMPLES, None, EXAMPLES.__getitem__, "example", on_change=open_example)
                _earlier_work()
                st.caption(plain(recovery.storage_note()))
            name, latest = suggested_name(study), state.latest_study()
            st.download_button("Save", lambda: study_text(latest()), name, "application/toml", on_click="ignore")
            st.button("Undo", on_click=state.undo, disabled=not state.can_undo())
        if state.can_redo():
            st.button("Redo what was undone", key="redo", type="tertiary", on_click=state.redo)
        show_refusal("open")


def _earlier_work() -> None:
    """Offer the recovery copies. They are read only when the list is opened."""
    if not recovery.is_on():
        return
    shelf = st.expander("Or earlier work", key="earlier-work", on_change="rerun")
    if not shelf.open:
        return
    open_text = study_text(state.study())
    with shelf, st.container(gap=None):
        for place, copy in enumerate(copy for copy in recovery.copies() if copy.text != open_text):
            words = plain(f"{copy.fund}, as left on {day(copy.changed.date())} at {copy.changed:%H:%M}")
            opening = ("open", partial(read_version, copy.text))
            st.button(words, key=f"copy:{place}", type="tertiary", on_click=state.open_another, args=opening)
        words = "The study that the dashboard starts with"
        st.button(words, type="tertiary", on_click=state.open_another, args=("open", state.first_study))


def _open_upload() -> None:
    if file := st.session_state.upload:
        state.open_another("open", lambda: read_study(file.getvalue(), file.name))
