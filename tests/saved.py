"""The examples as the first release saved them, with 512 paths. They open on the paper convention."""

from pathlib import Path

from pension_core import change, load_study


def saved(name, changes=None):
    return change(load_study(Path(__file__).parent / "releases" / "73db89b" / f"{name}.toml"), changes or {})
