"""What should we hold this year, and after it?"""

import streamlit as st

from pages.parts import state
from pages.parts.controls import controls
from pages.parts.draw import halves
from pages.parts.editors import asset_editor
from pages.parts.layout import show_page
from pages.parts.limits import group_limits
from pension_core.reporting.topics.papers.allocation import TOPIC


def _inputs() -> None:
    study = state.study()
    keys = ["objective.horizon", "objective.confidence", "simulation.paths", "simulation.seed", "allocation.solver"]
    fields = ["mean", "volatility"]
    if study.sponsor.sector != "none":
        keys.append("sponsor.net_assets")
    if study.sponsor.sector == "custom":
        keys += ["sponsor.mean", "sponsor.volatility", "sponsor.liability_correlation"]
        fields.append("sponsor_correlation")
    controls(keys, {"sponsor.net_assets": state.basis().books.sponsor_net_assets}, lambda basis: basis.world)
    views, limits = halves()
    with views:
        st.markdown("**Long-term views**")
        asset_editor("returns", fields, lambda basis: basis.world)
    with limits:
        st.markdown("**Limits and costs**")
        asset_editor("limits", ["minimum", "maximum", "trading_cost"], lambda basis: basis.limits)
    moves = ["largest_change", "largest_turnover", *["illiquid_change"] * bool(state.basis().each("illiquid").any())]
    controls([f"limits.{field}" for field in moves], check=lambda basis: basis.limits)
    group_limits()
    controls(["matching.enabled", *(["matching.basis_risk", "matching.spread"] if study.matching.enabled else [])])


show_page(TOPIC, _inputs)
