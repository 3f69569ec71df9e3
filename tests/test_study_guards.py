"""Studies and settings that no person would write get a short refusal that names the place."""

import pytest

import fuzz_study
from pension_core import InputError, change, load_study
from pension_core.study.changes import parse_changes
from pension_core.study.file import read_study, study_text

DEEP, LONG = "nested more than 16 deep", "more than 300 digits"
FILES = {
    "dotted": ("format = 2\n" + "a." * 900_000 + "a = 1", rf"a\.a.*line 2.*{DEEP}"),
    "quoted": ("\"a\" . 'b'." * 5000 + "a = 1", DEEP),
    "heading": ("[" + "a." * 5000 + "a]", DEEP),
    "after a string": ('x = """\n"#"""\ny = {z = "#", ' + "a." * 5000 + "a = 1}", f"line 3.*{DEEP}"),
    "lists": ("x = " + "[" * 5000 + "]" * 5000, DEEP),
    "tables": ("x = " + "{a=" * 250 + "1" + "}" * 250, rf"x\.a\.a.*{DEEP}"),
    "decimal": ("[simulation]\nseed = " + "9" * 5000, rf"seed \(line 2\).*{LONG}"),
    "hexadecimal": ("seed = 0x" + "f" * 290, f"seed.*{LONG}"),
    "unclosed": ('x = "' + '\\"' * 500_000, "is not TOML"),
    "long key": ("x" * 50_000 + " = 1\n" + study_text(load_study()), "xxx.* is not part of a study"),
    "long heading twice": (f"[{'x' * 50_000}]\n" * 2, "is not TOML.*line 2"),
}
SETTINGS = {
    "number": ("simulation.seed=" + "9" * 5000, f"simulation.seed.*{LONG}"),
    "hexadecimal": ("simulation.seed=0x" + "f" * 5000, f"simulation.seed.*{LONG}"),
    "key": ("fund." + "a." * 5000 + "a=1", f"fund.a.*{DEEP}"),
    "value": ("curve.rates=" + "[" * 400 + "]" * 400, f"curve.rates.*{DEEP}"),
    "place": ("assets." + "9" * 5000 + ".mean=1", "assets.999.* is not part of a study"),
}


@pytest.mark.parametrize(("text", "words"), FILES.values(), ids=FILES)
def test_a_file_is_refused_by_name(text, words):
    with pytest.raises(InputError, match=words) as refusal:
        read_study(text.encode(), "ours.toml")
    assert str(refusal.value).startswith("ours.toml") and len(str(refusal.value)) < 1000


@pytest.mark.parametrize(("setting", "words"), SETTINGS.values(), ids=SETTINGS)
def test_a_setting_is_refused_by_name(setting, words):
    with pytest.raises(InputError, match=words) as refusal:
        change(load_study(), parse_changes([setting]))
    assert len(str(refusal.value)) < 1000


def test_text_and_comments_may_hold_anything():
    text = "a." * 100 + " " + "9" * 400
    study = change(load_study(), parse_changes([f"market.source={text}"]))
    assert read_study(f"# {text}\n{study_text(study)}".encode(), "ours.toml").market.source == text


def test_a_lost_heading_lists_the_choices_once():
    with pytest.raises(InputError) as refusal:
        change(load_study(), {f"duration.{key}": 1 for key in ("xx", "yy", "zz")})
    assert (str(refusal.value).count("is not part"), str(refusal.value).count("Choose from")) == (3, 1)


def test_a_short_run_of_the_fuzzer_finds_nothing():
    assert not [found for case in range(150) if (found := fuzz_study.fault(0, case))]


def test_the_places_of_a_long_list_are_not_all_offered():
    with pytest.raises(InputError, match=r"curve\.rates\.x is not part") as refusal:
        change(load_study(), {"curve.rates": [1] * 5000, "curve.rates.x": 1})
    assert len(str(refusal.value)) < 1200
