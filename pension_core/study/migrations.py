"""Bring a saved study up to today's format, one format at a time."""

from collections.abc import Callable, Mapping
from typing import Any

from pension_core.errors import InputError
from pension_core.study.sections.economy import NO_FLOOR

Data = Mapping[str, Any]

# The economy as format 1 had it: parallel moves that last for ever, and no other risk.
FORMAT_1_ECONOMY = {
    "convention": "paper",
    "rate_persistence": 1.0,
    "slope_volatility": 0.0,
    "breakeven_volatility": 0.0,
    "longevity_volatility": 0.0,
    "rate_floor": NO_FLOOR,
}


def _add_economy(data: Data) -> Data:
    stated = data.get("economy", {})
    return {**data, "economy": FORMAT_1_ECONOMY | stated if isinstance(stated, dict) else stated}


def _keep_the_target(data: Data) -> Data:
    """Its advice goes on following its surplus target. A mix of its own gives up the key that the advice now has."""
    goal, compare = data.get("goal", {}), data.get("compare")
    data = {**data, "goal": {"risk": "target"} | goal if isinstance(goal, dict) else goal}
    if isinstance(compare, dict) and isinstance(mixes := compare.get("mixes"), list | tuple):
        renamed = [
            one | {"name": "advised (our own)"} if isinstance(one, dict) and one.get("name") == "advised" else one
            for one in mixes
        ]
        data["compare"] = compare | {"mixes": renamed}
    return data


# The first step reads format 1, the next format 2, and so on. A step never edits its input, nor trusts it to be valid.
STEPS: tuple[Callable[[Data], Data], ...] = (_add_economy, _keep_the_target)
FORMAT = len(STEPS) + 1


def upgrade(data: Data) -> Data:
    """A format that is missing or is no number is left for validation to name."""
    version, newest = data.get("format"), len(STEPS) + 1
    if type(version) is not int or version < 1:
        return data
    if version > newest:
        raise InputError(
            f"format = {version}: this study was saved by a newer release, and this one reads formats up to {newest}. "
            "Upgrade the dashboard to open it."
        )
    for step in STEPS[version - 1 :]:
        data = step(data)
    return {**data, "format": newest}
