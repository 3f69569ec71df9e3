"""What should we do?"""

import streamlit as st

from pages.parts import state
from pages.parts.bases import basis_choices
from pages.parts.controls import action_button, control, controls, edit, field_facts, show_refusal, show_value
from pages.parts.draw import label
from pages.parts.layout import show_page
from pension_core import Study, change
from pension_core.analyses.advice.adoption import adopt, record_trades, review_now
from pension_core.analyses.advice.alternatives import budget_for, worth_picking, would_help
from pension_core.analyses.advice.decision import decide
from pension_core.analyses.meetings.verdict import verdict
from pension_core.basis import Basis
from pension_core.reporting.advice import RISK_NAMES, TOOL_NAMES
from pension_core.reporting.formats import money, percent
from pension_core.reporting.topics.advice.decide import TOPIC

_RISK, _BUDGET, _RUNG = "goal.risk", "goal.risk_budget", "decide:rung"


def _actions() -> None:
    basis = state.basis()
    for tool, found in would_help(basis).items():
        if found and found.much:
            st.button(
                f"Allow {TOOL_NAMES[tool]}", key=f"allow:{tool}", on_click=edit, args=("adopt", {found.key: True})
            )
    if basis.practice.awaits_trades:
        words = "The adopted mix, swaps and payments then become today's policy."
        title = (
            "Record the trades as made"
            if basis.practice.traded(decide(basis).current.row) > 1e-9
            else "Record it as in place"
        )
        action_button(title, "adopt", record_trades, key="done", help=words)
    kept = basis.study.policy.steps and decide(basis).change_nothing
    if decide(basis).between_reviews:
        words = "The adopted policy is kept between reviews. This chooses afresh, on today's figures."
        action_button("Review it now", "adopt", review_now, key="review", type="secondary", help=words)
    elif not kept or verdict(basis).call == "review":
        words = "It is stored in the study, with any trades still to be made. Undo takes it back."
        action_button("Confirm this policy" if kept else "Adopt this policy", "adopt", adopt, key="adopt", help=words)


def _goal() -> None:
    study = state.study()
    keys = ["goal.funding_ratio", "objective.horizon", "goal.chance"]
    keys += ["goal.ceiling"] if study.liabilities.status != "open" or study.goal.ceiling else []
    budgeted = study.goal.risk == "budget"
    *columns, risk = st.columns([*[1.0] * len(keys), 1.3 + budgeted])
    for key, column in zip(keys, columns, strict=True):
        with column:
            control(key)
    with risk, st.container(horizontal=True):
        _risk(budgeted)
    for source in ("adopt", _RISK):
        show_refusal(source)


def _risk(budgeted: bool) -> None:
    basis, field = state.basis(), field_facts(_RISK)
    show_value(_RISK, basis.study.goal.risk)
    st.selectbox(
        field.title,
        RISK_NAMES,
        format_func=RISK_NAMES.__getitem__,
        key=_RISK,
        help=field.description,
        on_change=_set_risk,
    )
    if budgeted:
        show_value(_BUDGET, float(f"{(basis.study.goal.risk_budget or 0) * basis.books.liabilities:.4g}"))
        title, words = label(f"Budget ({money(basis).as_typed.unit})"), field_facts(_BUDGET).description
        step = float(f"{basis.books.liabilities / 100:.1g}")
        st.number_input(title, step=step, format="%.12g", key=_BUDGET, help=words, on_change=_set_budget)


def _set_risk() -> None:
    """A budget starts from the rung that is advised now."""

    def make(study: Study) -> Study:
        changes = {_RISK: st.session_state[_RISK]}
        if changes[_RISK] == "budget" and study.goal.risk_budget is None:
            changes[_BUDGET] = budget_for(Basis(study), decide(Basis(study)).place)
        return change(review_now(study), changes)

    state.attempt(_RISK, make)


def _set_budget() -> None:
    edit(_RISK, {_BUDGET: st.session_state[_BUDGET] / state.basis().books.liabilities})


def _rungs() -> None:
    ladder = state.basis().ladder
    names = {place: percent()(ladder.shares[place]) for place in worth_picking(state.basis())}
    if len(names) > 1:
        words = "Its bad-case loss becomes our risk budget. A rung that gains nothing over a safer one is not offered."
        title = "Pick a rung, by its growth assets"
        st.pills(title, names, format_func=names.__getitem__, key=_RUNG, help=words, on_change=_pick)


def _pick() -> None:
    place, st.session_state[_RUNG] = st.session_state[_RUNG], None
    state.attempt(
        _RISK, lambda study: change(review_now(study), {_RISK: "budget", _BUDGET: budget_for(Basis(study), place)})
    )


def _settings() -> None:
    basis = state.basis()
    keys = ["goal.payment_years", "objective.confidence", "matching.enabled", "hedge.enabled"]
    controls(keys + ["limits.illiquid_change"] * bool(basis.each("illiquid").any()))
    basis_choices()
    if not basis.study.hedge.enabled:
        return
    controls([f"hedge.{field}" for field in ("swaps", "cost", "basis_risk", "highest_ratio", "rate_rise", "most_cash")])
    names = {asset.key: asset.name for asset in basis.holdings if not asset.illiquid}
    held, key = basis.each("key")[basis.collateral].tolist(), f"collateral:{state.revision()}"
    st.multiselect("Collateral", names, held, names.__getitem__, key, on_change=_mark_collateral, args=(key,))
    show_refusal("collateral")


def _mark_collateral(key: str) -> None:
    basis = state.basis()
    edit("collateral", {basis.key_of(one, "collateral"): one.key in st.session_state[key] for one in basis.holdings})


show_page(TOPIC, _settings, inputs_title="Settings", lead=_goal, switches=_rungs, offers=_actions)
