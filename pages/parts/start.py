"""The guided start: the kind of plan, the figures that its valuation report prints, and what was understood."""

from typing import Any, NamedTuple

import streamlit as st

from pages.parts import state
from pages.parts.controls import field_facts, show_refusal
from pages.parts.draw import cells, plain
from pension_core.basis import Basis
from pension_core.basis.starting import Basics, Kind, new_study
from pension_core.errors import DashboardError
from pension_core.reporting.policy import policy_sentence, steady_sentence
from pension_core.reporting.start import assumptions, doubts
from pension_core.reporting.topics.position.position import TOPIC
from pension_core.study.record import Study

_KINDS: dict[Kind, str] = {
    "closed": "Closed, and valued on the market",
    "open": "Open, and valued on the market",
    "public": "Public, at a fixed discount rate",
}
_ALL, _ACTIVE, _ON_MARKET = tuple(_KINDS), ("open", "public"), ("closed", "open")


class _Figure(NamedTuple):
    key: str
    label: str
    where: str
    kinds: tuple[str, ...] = _ALL
    needed: bool = False


_FIGURES = (
    _Figure("assets", "Assets", "Summary of results: at market, or smoothed to match its schedule", needed=True),
    _Figure("liabilities", "Liabilities", "Summary: accrued liability, or technical provisions", needed=True),
    _Figure("discount_rate", "Discount rate (%)", "Assumptions; also called the assumed return", needed=True),
    _Figure("benefits", "Yearly benefits", "The accounts, or the projected payments", needed=True),
    _Figure("lower_value", "Liabilities, 1 point lower", "Sensitivities: their value at a rate one point lower"),
    _Figure("duration", "Or their duration (years)", "Near the sensitivities, if it is given"),
    _Figure("payroll", "Payroll", "Membership: pensionable or covered pay", _ACTIVE, True),
    _Figure(
        "service_cost_rate", "Service cost (%)", "Of payroll, with the members' part: the normal cost", _ACTIVE, True
    ),
    _Figure("payroll_growth", "Payroll growth (%)", "Assumptions", _ACTIVE),
    _Figure("member_rate", "Members pay (%)", "Of payroll: contribution rates", _ACTIVE),
    _Figure("contribution_rate", "Total rate (%)", "Members and employers together, if the law fixes it", ("public",)),
    _Figure("years", "Or amortised over (years)", "Funding policy, if the rate is reset each year", ("public",)),
    _Figure("smoothing_years", "Smoothing (years)", "Asset valuation method; for amortisation", ("public",)),
    _Figure("deficit_payment", "Yearly deficit payment", "The recovery plan, or schedule of contributions", _ON_MARKET),
    _Figure("years", "For at most (years)", "The recovery plan. It stops once the deficit has gone", _ON_MARKET),
    _Figure("indexed_share", "Follows prices (%)", "Benefit summary: the share of pensions that is indexed"),
    _Figure("increase_cap", "Yearly cap on rises (%)", "Benefit summary"),
    _Figure("stocks", "Stocks (%)", "Asset mix: with property and other growth assets", needed=True),
    _Figure("bonds", "Bonds (%)", "Asset mix. The rest is cash", needed=True),
    _Figure("market_rate", "Market yield (%)", "Assumptions: the long government or municipal bond rate"),
)


def new_fund() -> None:
    kind = st.radio(
        "What kind of plan is it?", _KINDS, format_func=_KINDS.__getitem__, key="new:kind", on_change=_forget
    )
    asked = [figure for figure in _FIGURES if kind in figure.kinds]
    with st.form("new-fund", border=False):
        name, currency, unit, date = cells(4, 2)
        name.text_input("Name of the fund", "Our fund", key="new:name")
        currency.text_input("Currency code", "USD", key="new:currency")
        unit.selectbox("Amounts in", field_facts("fund.unit").choices, 2, str.capitalize, key="new:unit")
        date.date_input("Valued on", key="new:date")
        st.caption("From the valuation report. Under each figure is where to find it.")
        for figure, cell in zip(asked, cells(len(asked), 2), strict=True):
            whole = figure.key.endswith("years")
            options: dict[str, Any] = {"step": 1} if whole else {"step": 1.0, "format": "%.12g"}
            with cell.container(gap=None):
                hint = None if figure.needed else "Optional"
                st.number_input(figure.label, value=None, key=f"new:{figure.key}", placeholder=hint, **options)
                st.caption(plain(figure.where))
        st.form_submit_button("Check these figures", type="primary", on_click=_check, args=(kind, asked))
    _understood()


def _forget() -> None:
    st.session_state.pop("new:draft", None)


def _check(kind: Kind, asked: list[_Figure]) -> None:
    _forget()
    given = {key: st.session_state[f"new:{key}"] for key in ("name", "currency", "unit", "date")}
    for figure in asked:
        value = st.session_state[f"new:{figure.key}"]
        given[figure.key] = round(value / 100, 12) if value is not None and figure.label.endswith("(%)") else value
    if missing := [figure.label for figure in asked if figure.needed and given[figure.key] is None]:
        state.refuse("new-fund", f"Fill in: {'; '.join(missing)}.")
        return
    basics = Basics(kind, **given)
    try:
        st.session_state["new:draft"] = basics, new_study(basics)
    except DashboardError as error:
        state.refuse("new-fund", "\n".join([*doubts(basics), str(error)]))


def _understood() -> None:
    show_refusal("new-fund")
    if "new:draft" not in st.session_state:
        return
    basics, study = st.session_state["new:draft"]
    basis, questions = Basis(study), doubts(basics)
    with st.container(border=True, key="understood"):
        for question in questions:
            st.warning(plain(question))
        st.markdown("**What we understood**")
        st.markdown(plain(f"{TOPIC.finding(basis)} {policy_sentence(basis)} {steady_sentence(basis)}"))
        st.markdown("**What we assumed for you**")
        st.markdown("\n".join(f"- {plain(line)}" for line in assumptions(basics, study)))
        st.caption("All of it can be changed later. This replaces the open study, and Undo brings that back.")
        label = "They are right: start this fund" if questions else "Start this fund"
        st.button(label, type="primary", on_click=_start, args=(study,))


def _start(study: Study) -> None:
    state.act("new-fund", lambda _: study)
    _forget()
