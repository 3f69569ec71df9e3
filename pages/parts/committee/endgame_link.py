"""The link by which the Overview and Decide lead to the endgame."""

import streamlit as st

from pages.parts import state
from pages.parts.draw import plain
from pages.parts.routes import ENDGAME
from pension_core.reporting.topics.endgame.endgame import invitation, is_at_hand


def lead_to_endgame() -> None:
    """Draw a link to the endgame if the plan could buy out today, or has chosen to run on."""
    context = state.context()
    if is_at_hand(context):
        st.page_link(ENDGAME.script, label=f"{plain(invitation(context))} :primary[**See Endgame**]")
