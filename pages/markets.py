"""What do we expect of the markets?"""

from collections.abc import Callable

import streamlit as st

from pages.parts import fitting, market_editors, state
from pages.parts.assumptions import published_assumptions
from pages.parts.draw import show_blocks
from pages.parts.economy import show_economy
from pages.parts.layout import show_headline, show_notes, show_question
from pension_core.reporting.topics.markets import TOPIC

show_question(TOPIC.question)
answer = TOPIC.answer(state.basis())
show_headline(answer)
show_blocks(answer.charts, "answer")
show_notes(answer)
parts: dict[str, Callable[[], None]] = {
    "Economy": show_economy,
    "Asset classes": market_editors.asset_classes,
    "Correlations": market_editors.correlations,
    "Import a house's figures": published_assumptions,
    "Fit regimes": fitting.regimes,
    "Fit the long-run models": fitting.long_run,
    "Assumptions": lambda: show_blocks(TOPIC.details[0].build(state.basis()), "assumptions"),
}
for tab, draw in zip(st.tabs(list(parts), key="tab:Markets"), parts.values(), strict=True):
    with tab:
        draw()
