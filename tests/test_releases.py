"""Whatever a release offered is still offered. tests/surface.py says what is recorded."""

import json
import re

import pytest

import surface

RELEASES = sorted(path for path in surface.RELEASES.iterdir() if path.is_dir())
ANSWERS = [
    pytest.param(release, recorded, id=f"{release.name} {re.sub(r'{[a-z]+}/', '', recorded['command'])[:40]}")
    for release in RELEASES
    for recorded in map(json.loads, (release / "answers.jsonl").read_text("utf-8").splitlines())
]


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_no_name_command_flag_route_or_key_is_lost(release):
    offered = surface.names()
    for kind, names in json.loads((release / "names.json").read_text("utf-8")).items():
        assert not set(names) - set(offered[kind]), kind


@pytest.mark.parametrize(("release", "recorded"), ANSWERS)
def test_every_json_field_and_headline_figure_stays(release, recorded):
    found = surface.answer(recorded["command"], release)
    assert not list(surface.lost_fields(recorded["fields"], surface.shape(found)))
    figures = dict(surface.figures(found))
    for path, value in recorded["figures"].items():
        # A solver's last digits differ between processors, and may then move a path or two across a threshold.
        solved = re.search(r"static|dynamic|responsive|log_likelihood", path)
        assert figures[path] == pytest.approx(value, rel=1e-5, abs=0.005 if solved else 1e-7), path


def test_a_lost_field_is_noticed():
    recorded = surface.shape({"kept": 1, "rows": [{"a": 1}, {"b": [2]}]})
    assert list(surface.lost_fields(recorded, surface.shape({"kept": 2, "new": 3, "rows": [{"a": 1}]}))) == ["rows.*.b"]
