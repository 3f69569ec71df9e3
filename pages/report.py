"""The board pack."""

import streamlit as st

from pages.parts import state
from pages.parts.controls import edit, show_refusal, show_value
from pages.parts.draw import cells, halves, plain, show_blocks, show_sentence
from pages.parts.layout import explained, show_question
from pension_core.reporting.pack.contents import TITLES, build_pack
from pension_core.reporting.pack.formats import writer
from pension_core.reporting.topics.position import TOPIC
from pension_core.study.file import fingerprint

_FILES = {".pptx": "Slides (PowerPoint)", ".html": "Document (HTML)", ".xlsx": "Numbers (Excel)"}


def _choose() -> None:
    edit("sections", {"report.sections": [part for part in TITLES if st.session_state[f"section:{part}"]]})


def _comment(part: str) -> None:
    others = [comment for comment in state.study().report.commentary if comment.section != part]
    text = st.session_state[f"comment:{part}"]
    edit("commentary", {"report.commentary": [*others, {"section": part, "text": text}] if text.strip() else others})


def _exports() -> None:
    study = state.study()
    if st.button("Build the board pack", type="primary"):
        bar = st.progress(0.0)
        pack = build_pack(state.basis(), bar.progress)
        st.session_state.pack = (study, {ending: writer(ending)(pack) for ending in _FILES})
        bar.empty()
    built_from, files = st.session_state.get("pack", (None, {}))
    if built_from == study:
        with st.container(horizontal=True):
            for ending, label in _FILES.items():
                st.download_button(label, files[ending], f"board-pack{ending}", on_click="ignore")
    elif files:
        st.caption("The study has changed since the pack was built. Build it again.")


study = state.study()
show_question("What shall we send to the trustees?")
show_sentence(TOPIC.finding(state.basis()))
choices, preview = halves()
with choices:
    with st.container(), explained("pack"):
        _exports()
    st.markdown("**Sections**")
    for (part, title), cell in zip(TITLES.items(), cells(len(TITLES), 2), strict=True):
        show_value(f"section:{part}", part in study.report.sections)
        cell.checkbox(plain(title), key=f"section:{part}", on_change=_choose)
    show_refusal("sections")
    part = st.selectbox("Our commentary on", TITLES, format_func=TITLES.__getitem__)
    show_value(
        f"comment:{part}", "\n".join(comment.text for comment in study.report.commentary if comment.section == part)
    )
    st.text_area(
        "Commentary", key=f"comment:{part}", label_visibility="collapsed", on_change=_comment, args=(part,), height=140
    )
    show_refusal("commentary")
    st.caption(f"Sections and commentary are saved with the study, whose fingerprint is {fingerprint(study)}.")
with preview:
    show_blocks(TOPIC.answer(state.basis()).charts, "preview")
