"""The Decide page: what should we do?"""

import streamlit as st

from pages.parts import state
from pages.parts.bases import basis_choices
from pages.parts.committee.endgame_link import lead_to_endgame
from pages.parts.committee.options import show_options
from pages.parts.committee.what_if import record_button
from pages.parts.controls import action_button, control, controls, edit, field_facts, show_refusal, show_value
from pages.parts.draw import label
from pages.parts.layout import show_page
from pension_core import Study, change
from pension_core.analyses.advice.alternatives import budget_for, would_help
from pension_core.analyses.advice.decision import context_of_advice, decide
from pension_core.analyses.committee.adoption import adopt, record_trades, review_now
from pension_core.analyses.committee.private import run_off, with_run_off
from pension_core.context import StudyContext
from pension_core.reporting.advice import RISK_NAMES, TOOL_NAMES, attitude_name
from pension_core.reporting.formats import money, percent
from pension_core.reporting.topics.advice.decide import TOPIC
from pension_core.reporting.topics.advice.decide_options import TITLE as OWN_OPTIONS
from pension_core.study.sections.goals import ATTITUDES

_RISK, _BUDGET, _AVERSION, _PICKED = "goal.risk", "goal.risk_budget", "goal.risk_aversion", "goal.picked_growth"
_OWN_WEIGHT, _FIRST_OWN_WEIGHT = "A weight of our own", 0.5
_MOST_PILLS = 13


def _show_actions() -> None:
    """Draw the buttons that allow a helpful tool, record the trades, and adopt or review the policy."""
    context = context_of_advice(state.context())
    for tool, benefit in would_help(context).items():
        if benefit and benefit.much:
            st.button(
                f"Allow {TOOL_NAMES[tool]}", key=f"allow:{tool}", on_click=edit, args=("adopt", {benefit.key: True})
            )
    if (offer := run_off(context)) and offer.helps:
        words = "It joins our own options, and is the advice if it saves enough. Undo takes it back."
        action_button("Weigh running off", "adopt", with_run_off, key="run-off", type="secondary", help=words)
    decision = decide(context)
    if context.practice.awaits_trades and decision.change_nothing:  # otherwise they are not the trades on the screen
        words = "The adopted mix, swaps and payments then become today's policy."
        title = (
            "Record the trades as made"
            if context.practice.traded(decision.current.row) > 1e-9
            else "Record it as in place"
        )
        record_button(title, "adopt", record_trades, key="done", help=words)
    if decision.between_reviews:
        words = "The adopted policy is kept between reviews. This chooses afresh, on today's figures."
        action_button("Review it now", "adopt", review_now, key="review", type="secondary", help=words)
    else:
        words = "It is stored in the study, with any trades still to be made. Undo takes it back."
        kept = context.study.policy.steps and decision.change_nothing
        record_button("Confirm this policy" if kept else "Adopt this policy", "adopt", adopt, key="adopt", help=words)


def _show_goal() -> None:
    """Draw the row of controls for the goal, and for the risk that we will take."""
    study = state.study()
    keys = ["goal.funding_ratio", "objective.horizon", "goal.chance"]
    keys += ["goal.ceiling"] if study.liabilities.status != "open" or study.goal.ceiling else []
    chosen = _risk_choice(state.context())
    risk_width = 2.3 if chosen in ("budget", _OWN_WEIGHT) else 1.3  # these have a figure beside the menu
    *columns, risk = st.columns([*[1.0] * len(keys), risk_width])
    for key, column in zip(keys, columns, strict=True):
        with column:
            control(key)
    with risk, st.container(horizontal=True):
        _show_risk_menu(chosen)
    for source in ("adopt", _RISK):
        show_refusal(source)
    lead_to_endgame()


def _risk_choice(context: StudyContext) -> str:
    """Return the entry of the risk menu that the study's settings amount to."""
    if not context.study.goal.balanced:
        return context.study.goal.risk
    return attitude_name(context) or _OWN_WEIGHT


def _show_risk_menu(chosen: str) -> None:
    """Draw the risk menu at the `chosen` entry, with the weight or the budget that this entry needs."""
    context = state.context()
    names = {name: name for name in (*ATTITUDES, _OWN_WEIGHT)} | RISK_NAMES
    words = (
        "The advice blends the expected cost with the bad case, to which a cautious committee gives more weight. Or "
        "take a budget for the bad-case loss, or what the surplus target needs."
    )
    show_value(_RISK, chosen)
    st.selectbox(
        field_facts(_RISK).title, names, format_func=names.__getitem__, key=_RISK, help=words, on_change=_set_risk
    )
    if chosen == _OWN_WEIGHT:
        control(_AVERSION)
    if chosen == "budget":
        show_value(_BUDGET, float(f"{(context.study.goal.risk_budget or 0) * context.books.liabilities:.4g}"))
        title, words = label(f"Budget ({money(context).as_typed.unit})"), field_facts(_BUDGET).description
        step = float(f"{context.books.liabilities / 100:.1g}")
        st.number_input(title, step=step, format="%.12g", key=_BUDGET, help=words, on_change=_set_budget)


def _set_risk() -> None:
    """Store the entry that was chosen in the risk menu, and drop any picked mix.

    A budget starts from the mix that is advised now, and a weight of our own from one between the named ones.
    """

    def make(study: Study) -> Study:
        chosen = st.session_state[_RISK]
        changes: dict[str, object] = {_PICKED: None}
        if chosen not in RISK_NAMES:
            return change(study, changes | {_RISK: "balanced", _AVERSION: ATTITUDES.get(chosen, _FIRST_OWN_WEIGHT)})
        if chosen == "budget" and study.goal.risk_budget is None:
            changes[_BUDGET] = budget_for(StudyContext(study), decide(StudyContext(study)).place)
        return change(study, changes | {_RISK: chosen})

    state.attempt(_RISK, make)


def _set_budget() -> None:
    """Store the risk budget, which is typed in money, as a share of today's liabilities."""
    edit(_RISK, {_BUDGET: st.session_state[_BUDGET] / state.context().books.liabilities})


def _show_mixes_to_pick() -> None:
    """Draw a pill for each mix of the ladder, or for every other one if there are many."""
    ladder, picked = state.context().ladder, state.study().goal.picked_growth
    shares = ladder.shares[ladder.drawn].tolist()
    if len(shares) > _MOST_PILLS:
        shares = shares[::2]
    shares = sorted({*shares} if picked is None else {*shares, picked})
    if len(shares) > 1 or picked is not None:
        words = "It overrides the advice, and the headline says what that costs. Press it again to go back."
        show_value(_PICKED, picked)
        title = "Or pick a mix, by its growth assets"
        st.pills(title, shares, format_func=percent(), key=_PICKED, help=words, on_change=_store_picked_mix)


def _store_picked_mix() -> None:
    edit(_RISK, {_PICKED: st.session_state[_PICKED]})


def _show_settings() -> None:
    context = state.context()
    keys = [
        "goal.payment_years",
        "objective.confidence",
        "goal.surplus_worth",
        "limits.most_growth",
        "matching.enabled",
        "hedge.enabled",
    ]
    if context.each("illiquid").any():
        keys.append("limits.illiquid_change")
    controls(keys)
    basis_choices()
    if not context.study.hedge.enabled:
        return
    controls([f"hedge.{field}" for field in ("swaps", "cost", "basis_risk", "highest_ratio", "rate_rise", "most_cash")])
    names = {asset.key: asset.name for asset in context.holdings if not asset.illiquid}
    held, key = context.each("key")[context.collateral].tolist(), f"collateral:{state.revision()}"
    st.multiselect("Collateral", names, held, names.__getitem__, key, on_change=_mark_collateral, args=(key,))
    show_refusal("collateral")


def _mark_collateral(key: str) -> None:
    """Store which holdings are collateral, from the list with this widget `key`."""
    context = state.context()
    edit(
        "collateral",
        {context.key_of(asset, "collateral"): asset.key in st.session_state[key] for asset in context.holdings},
    )


show_page(
    TOPIC,
    _show_settings,
    inputs_title="Settings",
    lead=_show_goal,
    switches=_show_mixes_to_pick,
    offers=_show_actions,
    under={OWN_OPTIONS: show_options},
)
