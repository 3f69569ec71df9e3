"""What should we do?"""

import streamlit as st

from pages.parts import state
from pages.parts.controls import action_button, controls, edit, show_refusal
from pages.parts.layout import show_page
from pension_core.analyses.adoption import adopt
from pension_core.reporting.topics.decide import TOPIC


def _adopting() -> None:
    action_button(
        "Adopt this policy", "adopt", adopt, key="adopt", help="Every page then shows it. Undo takes it back."
    )
    show_refusal("adopt")


def _goal() -> None:
    study = state.study()
    keys = ["goal.funding_ratio", "objective.horizon", "goal.chance"]
    controls([*keys, "goal.ceiling"] if study.liabilities.status != "open" or study.goal.ceiling else keys)


def _inputs() -> None:
    basis = state.basis()
    controls(["hedge.enabled", "objective.confidence"])
    if not basis.study.hedge.enabled:
        return
    controls([f"hedge.{field}" for field in ("swaps", "cost", "basis_risk", "highest_ratio", "rate_rise")])
    names, key = {asset.key: asset.name for asset in basis.holdings}, f"collateral:{state.revision()}"
    held = [name for name, counts in zip(names, basis.collateral, strict=True) if counts]
    st.multiselect("Collateral", names, held, names.__getitem__, key, on_change=_mark_collateral, args=(key,))
    show_refusal("collateral")


def _mark_collateral(key: str) -> None:
    basis = state.basis()
    edit("collateral", {basis.key_of(one, "collateral"): one.key in st.session_state[key] for one in basis.holdings})


show_page(TOPIC, _inputs, _adopting, inputs_title="Swaps", lead=_goal)
