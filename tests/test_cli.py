import pytest

from command import command
from pension_core import change, load_study, run
from pension_core.analyses.catalogue import ANALYSES


@pytest.mark.parametrize("analysis", ANALYSES)
def test_every_analysis_prints_words_or_the_json_that_python_gives(analysis):
    few = ["--set", "simulation.paths=512"]
    assert command("run", analysis, *few, "--json").json == run(
        analysis, change(load_study(), {"simulation.paths": 512})
    )
    words = command("run", analysis, *few)
    assert words.code == 0 and words.out.splitlines()[0].endswith(".")


def test_notes_go_to_standard_error():
    outcome = command("run", "position", "--set", "assets.domestic_stock.volatility=0.16", "--json")
    assert "narrowed" in outcome.err and outcome.json["notes"]


def test_init_writes_a_study_that_runs_and_does_not_overwrite(tmp_path):
    file = tmp_path / "mine.toml"
    assert command("init", "japan-corporate", "-o", file).code == 0
    file.write_text(file.read_text().replace("funding_ratio = 1.0", "funding_ratio = 0.8"))
    assert command("init", "japan-corporate", "-o", file).code == 2
    assert command("run", "position", file, "--json").json["funding_ratio"] == 0.8


@pytest.mark.parametrize(
    ("words", "named"),
    [
        (["run", "alocation"], "allocation"),
        (["run", "position", "nowhere.toml"], "nowhere.toml"),
        (["run", "position", "--set", "fund.funding_ratio"], "fund.funding_ratio"),
        (["run", "position", "--set", "views.expansion_probability=1.4"], "1.4"),
        (["run", "allocation", "--set", "objective.surplus_target=0.2"], "out of reach"),
        (["init", "japan", "-o", "unwritten.toml"], "japan-corporate"),
        (["serve", "nowhere.toml"], "nowhere.toml"),
    ],
)
def test_a_refusal_exits_with_2_and_names_the_cause(words, named):
    outcome = command(*words)
    assert (outcome.code, outcome.out) == (2, "")
    assert named in outcome.err
