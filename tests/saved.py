"""The examples as a release saved them, with 512 paths. The first release's open on the paper convention."""

from pathlib import Path

from pension_core import change, load_study


def saved(name, changes=None, release="73db89b"):
    return change(load_study(Path(__file__).parent / "releases" / release / f"{name}.toml"), changes or {})
