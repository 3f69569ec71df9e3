"""Bring a saved study up to today's format, one format at a time."""

from collections.abc import Callable, Mapping
from typing import Any

from pension_core.errors import InputError

Data = Mapping[str, Any]

# The first step reads format 1, the next format 2, and so on. A step never edits its input, nor trusts it to be valid.
STEPS: tuple[Callable[[Data], Data], ...] = ()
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
