"""A tab's recovery copy. app.py names each browser in a cookie, and page.js names each tab in its address."""

from concurrent.futures import ThreadPoolExecutor

import streamlit as st

from pages.parts.draw import plain
from pension_core import DashboardError, Study
from pension_core.study.recovery import Keeper, folder
from pension_core.support.machine import BROWSER_COOKIE, serves_others

_WRITER = ThreadPoolExecutor(1)  # one, so that copies are written in their order


def begin(first: Study) -> Study | None:
    """Start to keep copies, and return this tab's last work if it differs from the `first` study."""
    browser = st.context.cookies.get(BROWSER_COOKIE)
    if not isinstance(browser, str) or _shared():
        return None
    keeper = st.session_state.keeper = Keeper.of(browser, first)
    st.session_state.kept = first  # so recovered work is copied at once, under this tab's own name
    try:
        last = _WRITER.submit(keeper.recover, st.query_params.get("tab")).result() or first  # after pending writes
    except DashboardError as error:
        last = first
        st.toast(plain(f"Your last work could not be recovered. {error}"), duration="infinite")
    return None if last == first else last


def tab_script() -> str:
    """JavaScript, to follow page.js."""
    return f"window.nameTab('{st.session_state.keeper.tab}');" if "keeper" in st.session_state else ""


def keep(study: Study) -> None:
    """The disk must not hold up a chart, so the copy is written aside. A failure is told on the next run."""
    if "keeper" not in st.session_state:
        return
    last = st.session_state.get("writing")
    if last and last.done() and (error := last.exception()):
        st.sidebar.warning(plain(f"No recovery copy is being kept, so use Save. {error}"))
    if study != st.session_state.kept:
        st.session_state.kept, st.session_state.writing = study, _WRITER.submit(st.session_state.keeper.keep, study)


def where() -> str:
    if "keeper" in st.session_state:
        return f"A copy of your work is kept in {folder()}, and comes back after a reload."
    reason = "this dashboard serves other machines" if _shared() else "this browser takes no cookies"
    return f"No copy of your work is kept, because {reason}. Use Save."


def _shared() -> bool:
    return serves_others(st.get_option("server.address"), st.get_option("server.allowedHosts"))
