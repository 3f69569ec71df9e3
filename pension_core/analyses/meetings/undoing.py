"""Taking the last update back, from a study that may have been saved since."""

import json
from typing import Any

from pension_core.errors import InputError
from pension_core.study.changes import change
from pension_core.study.record import Study, as_data

_WHOLE = ("policy", "curve")  # a policy that has been adopted on mistaken figures goes back too


def _keys(study: Study) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for name, section in as_data(study, mode="json").items():
        if name == "assets":
            found |= {f"assets.{asset['key']}.{key}": value for asset in section for key, value in asset.items()}
        elif isinstance(section, dict) and name not in _WHOLE:
            found |= {f"{name}.{key}": value for key, value in section.items()}
        else:
            found[name] = section
    return {key: value for key, value in found.items() if key not in ("monitor.meetings", "monitor.undo")}


def remembered(before: Study, after: Study) -> Study:
    """`after`, with the earlier value of every key that differs."""
    old, new = _keys(before), _keys(after)
    keys = {
        key: old.get(key)
        for key in old | new
        if old.get(key) != new.get(key) or key in ("policy", "monitor.years_left")
    }
    undo = {"meetings": len(before.monitor.meetings), "keys": keys}
    return change(after, {"monitor.undo": json.dumps(undo, separators=(",", ":"))})


def take_back(study: Study) -> Study:
    """Later edits to other keys are kept."""
    if not study.monitor.undo:
        raise InputError("monitor.undo is empty: there is no update to take back. Open an earlier copy of the study.")
    try:
        undo = json.loads(study.monitor.undo)
        keys = {**undo["keys"], "monitor.meetings": study.monitor.meetings[: undo["meetings"]], "monitor.undo": ""}
    except (ValueError, TypeError, KeyError, RecursionError):
        raise InputError("monitor.undo is damaged. Open an earlier copy of the study.") from None
    try:
        return change(study, keys)
    except InputError as error:
        raise InputError(
            f"The study has changed too much since its last update to take that back. Open an earlier copy.\n{error}"
        ) from None
