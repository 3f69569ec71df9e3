"""The open study, with its Undo. Every widget shows the study, and changes it only through `attempt`."""

import os
from collections.abc import Callable

import streamlit as st

from pages.parts.keeping import drafts, recovery
from pension_core import DashboardError, Study, load_study
from pension_core.context import StudyContext
from pension_core.study.recovery import Work, read_version
from pension_core.support.machine import STUDY_VARIABLE, answering
from pension_core.support.resources import DEFAULT_EXAMPLE

CHANGED = "The study has changed. Undo, in the sidebar, takes it back."
_MOST_UNDOS = 50


def first_study() -> Study:
    """Read the study that the server was started with."""
    return load_study(os.environ.get(STUDY_VARIABLE) or DEFAULT_EXAMPLE)


def study() -> Study:
    """Return the open study. A new session begins with the tab's recovered work, or else with the first study."""
    if "study" not in st.session_state:
        first = first_study()
        work = recovery.begin(first)
        drafts.restore(dict(work.drafts))
        st.session_state.update(study=work.study, history=list(work.earlier), undone=list(work.later))
        st.session_state.first_visit = work.study == first == load_study(DEFAULT_EXAMPLE)
        if work.study != first:
            st.toast("Your last work is back. Open, in the sidebar, has earlier work too.", duration="long")
    current: Study = st.session_state.study
    return current


def context() -> StudyContext:
    """Return the open study's context, which is derived once and kept until the study changes."""
    kept: StudyContext | None = st.session_state.get("context")
    if kept is None or kept.study is not study():
        st.session_state.context = kept = StudyContext(study())
    return kept


def latest_study() -> Callable[[], Study]:
    """Return a function that gives the study as it is when called. A download needs it, having no session."""
    latest: list[Study] = st.session_state.setdefault("latest", [])
    latest[:] = [study()]
    return lambda: latest[0]


def revision() -> int:
    """Count the changes to the study. A widget that cannot be given a value has this in its key."""
    return int(st.session_state.get("revision", 0))


def keep() -> None:
    """Bring the recovery copy up to date with the study, its Undo and the drafts."""
    earlier, later = (tuple(st.session_state.get(name, ())) for name in ("history", "undone"))
    recovery.keep(Work(study(), earlier, later, drafts.collect()))


def open_another(source: str, make: Callable[[], Study]) -> None:
    """Replace the study, as `attempt` does, by one that has nothing to do with it."""
    if attempt(source, lambda _: make()):
        _leave_the_study()


def _leave_the_study() -> None:
    """Set the open study's recovery copy aside, and drop the drafts that belong to it."""
    recovery.set_aside()
    drafts.discard_those_of_the_study()


def attempt(source: str, make: Callable[[Study], Study]) -> bool:
    """Replace the study by `make(study)`, and return whether that succeeded.

    If it is refused the study stays, and `refusal(source)` says why.
    """
    try:
        changed = make(study())
    except DashboardError as error:
        refuse(source, str(error))
        return False
    st.session_state.history = [*st.session_state.get("history", []), study()][-_MOST_UNDOS:]
    st.session_state.undone = []
    _open(changed)
    return True


def act(source: str, make: Callable[[Study], Study]) -> None:
    """Carry out a button's change as `attempt` does, under a spinner, and say so if it succeeds."""
    with st.spinner("Working it out"):
        done = attempt(source, make)
    if done:
        st.toast(CHANGED)


def press(button: str) -> None:
    """Note a click. What it does is known only once the page has been drawn with all that was typed before it."""
    st.session_state.pressed = button


def register_action(button: str, action: Callable[[], object]) -> None:
    """Say what a button that has just been drawn does. If it was pressed, the next run begins with that."""
    if st.session_state.get("pressed") == button:
        st.session_state.update(due=action, pressed=None)


def rerun_with(action: Callable[[], object]) -> None:
    """End this run, and begin the next with the action."""
    st.session_state.due = action
    st.rerun()


def do_what_is_due() -> None:
    """Carry out the action of the button that was pressed in the run before, if there was one."""
    if action := st.session_state.pop("due", None):
        with answering():
            action()


def finish_the_run() -> None:
    """Run again if an action is due. A click on a button that is no longer on the page does nothing."""
    st.session_state.pressed = None
    if "due" in st.session_state:
        st.rerun()


def refuse(source: str, message: str) -> None:
    """Keep a refusal's message, to be shown beside the control that is called `source`."""
    st.session_state[f"refusal:{source}"] = message


def refusal(source: str) -> str | None:
    """Return the message of the refusal that is kept for this `source`, and forget it. None means no refusal."""
    message: str | None = st.session_state.pop(f"refusal:{source}", None)
    return message


def can_undo() -> bool:
    return bool(st.session_state.get("history"))


def can_redo() -> bool:
    return bool(st.session_state.get("undone"))


def undo() -> None:
    _move_in_history("history", "undone")


def redo() -> None:
    _move_in_history("undone", "history")


def _move_in_history(source: str, target: str) -> None:
    """Open the last study of the list `source`, and put the open one at the end of the list `target`."""
    if not st.session_state.get(source):
        return
    try:
        version = read_version(st.session_state[source].pop())
    except DashboardError as error:
        refuse("open", str(error))
        return
    if version.fund.name != study().fund.name:
        _leave_the_study()
    st.session_state[target] = [*st.session_state.get(target, []), study()]
    _open(version)


def _open(changed: Study) -> None:
    st.session_state.study = changed
    st.session_state.setdefault("latest", [])[:] = [changed]
    st.session_state.revision = revision() + 1
