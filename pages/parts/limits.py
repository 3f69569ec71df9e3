"""Controls for limits on groups of assets."""

from typing import Any

import streamlit as st

from pages.parts import state
from pages.parts.controls import controls, edit, show_refusal
from pages.parts.draw import plain


def group_limits() -> None:
    study = state.study()
    names = {asset.key: asset.name for asset in state.basis().holdings}
    groups = [group.model_dump() for group in study.limits.groups]
    st.markdown("**Limits on groups of assets**")
    for place, group in enumerate(study.limits.groups):
        members, numbers, remove = st.columns([3, 4, 1], vertical_alignment="bottom")
        key = f"group:{place}:{state.revision()}"
        held = [member for member in group.assets if member in names]
        members.multiselect(
            plain(group.name), names, held, names.__getitem__, key, on_change=_regroup, args=(key, place)
        )
        with numbers:
            keys = [f"limits.groups.{place}.{field}" for field in ("name", "minimum", "maximum")]
            controls(keys, check=lambda basis: basis.limits, across=3)
        remove.button(
            "Remove", key=f"remove-group:{place}", on_click=_keep, args=(groups[:place] + groups[place + 1 :],)
        )
    stocks = [asset.key for asset in state.basis().holdings if asset.kind == "equity"] or list(names)[:1]
    added = {"name": f"Group {len(groups) + 1}", "assets": stocks}
    st.button("Add a group", on_click=_keep, args=([*groups, added],))
    show_refusal("groups")


def _keep(groups: list[dict[str, Any]]) -> None:
    edit("groups", {"limits.groups": groups})


def _regroup(key: str, place: int) -> None:
    edit("groups", {f"limits.groups.{place}.assets": st.session_state[key]}, lambda basis: basis.limits)
