"""What a file's curve, payments or returns are, and how they are held against the study before they change it."""

import re
import subprocess

import numpy as np
import pytest

from command import command
from pension_core import InputError, change, load_study, run, save_study
from pension_core.basis import Basis
from pension_core.errors import DashboardError
from pension_core.importing.benefit_payments import likely_columns
from pension_core.importing.questions import Dialogue
from pension_core.importing.tables import read_table
from pension_core.markets.fitting.rates import fit_rates
from pension_core.support.resources import app_root

YEARS = np.arange(1, 41)
PAID = np.round(60 * np.exp(0.03 * YEARS - 0.003 * YEARS**2), 4)
TERMS, ZEROS = np.array([1, 5, 10, 40]), np.array([0.03, 0.03, 0.03, 0.03])


@pytest.fixture
def file(tmp_path):
    def write(heading, *columns, name="file.csv"):
        rows = (",".join(map(str, row)) for row in zip(*columns, strict=True))
        (tmp_path / name).write_text("\n".join([heading, *rows]), encoding="utf-8")
        return tmp_path / name

    return write


@pytest.fixture
def flows(file):
    return file("Year,Benefits", YEARS, PAID, name="flows.csv")


@pytest.fixture
def into(tmp_path):
    """A scheme whose payments follow prices at 3%, on a flat 3% plus a point. Its report has their true value."""
    liabilities = {"basis": "cash_flows", "status": "closed", "cash_flows": PAID.tolist(), "spread": 0.01}
    liabilities |= {"indexed_share": 1.0, "inflation": 0.03}
    changes = {"liabilities": liabilities, "curve": {"rates": [0.03]}, "fund.assets": 1000, "funding": {}}
    study = change(load_study("us-closed-plan"), changes | {"fund.date": "2025-12-31"})
    known = Basis(study).books.liabilities
    save_study(change(study, {"liabilities.actuary_value": known}), tmp_path / "in.toml")

    def value(*words):
        done = command("value", *words, "--into", tmp_path / "in.toml", "-o", tmp_path / "out.toml")
        assert (done.code == 0) == (tmp_path / "out.toml").exists()
        return done.err if done.code else Basis(load_study(tmp_path / "out.toml")).books.liabilities / known

    return value


def present_value(*words):
    return command("value", *words, "--json").json["present_value"]


def test_forward_rates_are_chained_and_the_last_holds_on(file, flows):
    forwards = np.array([0.01, 0.02, 0.03, 0.05])
    curve = file("Year,Term,Fwd rate (%)", 2025 + np.arange(1, 5), range(1, 5), 100 * forwards)
    growth = np.cumprod(1 + forwards[np.minimum(YEARS, 4) - 1])
    assert present_value(flows, "--curve", curve, "--curve-type", "forward") == pytest.approx(PAID @ (1 / growth))
    assert "--curve-type forward" in command("value", flows, "--curve", curve, "--curve-type", "zero").err


@pytest.mark.parametrize(
    ("heading", "words"),
    [
        ("Implied inflation\nTerm,Rate (%)", "discount nothing"),
        ("Term,Index-linked yield (%)", "count twice"),
        ("Term,Technical provisions discount rate (%)", "--spread"),
    ],
)
def test_a_curve_that_says_what_it_is_is_heeded(file, flows, into, heading, words):
    assert words in into(flows, "--curve", file(heading, TERMS, 100 * ZEROS), "--curve-type", "zero")


def test_a_curve_that_has_the_spread_is_noticed_by_its_value_and_then_counted_once(file, flows, into):
    words = flows, "--curve", file("Term,Rate (%)", TERMS, 100 * ZEROS + 1), "--curve-type", "zero"
    assert "--spread" in into(*words) and into(*words, "--spread", "included") == pytest.approx(1)


def test_payments_that_have_their_increases_are_noticed_and_keep_their_inflation_risk(file, into, tmp_path):
    books = Basis(load_study(tmp_path / "in.toml")).books
    raised = file("Year,Benefits", YEARS, books.cash_flows)
    assert "--increases" in into(raised) and into(raised, "--increases", "included") == pytest.approx(1)
    study = load_study(tmp_path / "out.toml")
    assert Basis(change(study, {"liabilities.inflation": 0.04})).books.liabilities > 1.1 * books.liabilities


@pytest.mark.parametrize(("scale", "unit"), [(1e6, "one"), (1e3, "thousand"), (1e-3, "billion")])
def test_another_unit_of_money_is_asked_about_and_then_converted(file, into, scale, unit):
    scaled = file("Year,Benefits", YEARS, PAID * scale)
    assert re.search(f"--amounts-in.*{unit}", into(scaled)) and into(scaled, "--amounts-in", unit) == pytest.approx(1)


def test_a_value_far_from_the_reports_stops_with_its_likely_cause(file, into):
    half = file("Year,Benefits", YEARS, PAID / 2)
    assert re.search("50% below.*leave out some members", into(half)) and into(half, "--as-given") == pytest.approx(0.5)


def test_payments_that_start_later_stay_there(file, into, tmp_path):
    later = file("Year,Benefits", 2029 + YEARS, PAID)
    into(later, "--as-given")
    assert load_study(tmp_path / "out.toml").liabilities.cash_flows[:5] == (0, 0, 0, 0, PAID[0])


@pytest.mark.parametrize("first", [27, 45, 68])
def test_two_digit_years_run_on_in_order(file, first):
    dated = file("Year to,Benefits", [f"31-Dec-{(first + year - 1) % 100:02}" for year in YEARS], PAID)
    assert present_value(dated, "--rate", 0.04) == pytest.approx(PAID @ 1.04**-YEARS)


def test_benefits_yet_to_be_earned_are_left_out_of_the_guess(file):
    both = file("Year,Accrued benefits,Benefits to be accrued next year", YEARS, PAID, PAID / 30)
    assert likely_columns(read_table(both.read_bytes(), both.name, Dialogue({}))) == ["Accrued benefits"]
    assert "--flows-column" in command("value", both, "--rate", 0.04).err


@pytest.mark.parametrize("heading", ["Return over cash (%)", "Real return (%)", "Return net of CPI (%)", "Gilts + (%)"])
def test_relative_returns_are_never_taken_as_total_ones(file, heading):
    table = file(f"Class,{heading},Volatility (%)", ["Equities", "Bonds", "Property"], [4, 1, 3], [16, 6, 12])
    done = command("assumptions", table, "--returns", "arithmetic", "--return-column", heading)
    assert done.code == 2 and "total" in done.err


def test_a_reader_of_workbooks_that_does_not_start_is_not_blamed_on_the_file(monkeypatch):
    failed = subprocess.CompletedProcess([], 1, b"", b"Traceback\nImportError: no python_calamine")
    monkeypatch.setattr(subprocess, "run", lambda *_, **__: failed)
    content = next((app_root() / "tests" / "inputs").glob("*.xlsx")).read_bytes()
    with pytest.raises(DashboardError, match=r"python_calamine.*no fault of the file") as caught:
        read_table(content, "ours.xlsx", Dialogue({}))
    assert not isinstance(caught.value, InputError)


def test_the_slopes_volatility_is_recovered_from_forty_histories_and_is_never_zero():
    economy = Basis(load_study("us-closed-plan")).economy
    factors, random, found = (economy.level, economy.slope), np.random.default_rng(24), []
    for _ in range(40):
        states = random.standard_normal((30, 2)) * [one.volatility for one in factors]
        for year in range(1, len(states)):
            states[year] += states[year - 1] * [one.persistence for one in factors]
        rates = (0.04 + states @ [one.loading(term) for one in factors] for term in (1, 10))
        found.append(fit_rates(*rates).estimates[2] / economy.slope.volatility)
    assert min(found) > 0.2 and sum(abs(one - 1) < 0.5 for one in found) >= 36


def test_a_fund_that_runs_dry_is_never_less_than_nothing_funded():
    changes = {"fund.funding_ratio": 0.2, "funding": {}, "goal": {}, "objective.horizon": 12, "simulation.paths": 256}
    assert 0 <= run("decide", change(load_study("us-closed-plan"), changes))["current"]["expected_funding_ratio"] < 0.01


def test_rates_before_their_terms_are_not_taken_for_the_terms(file, flows):
    curve = file("One-year forward rate (%),Term", [3.0, 3.0, 3.5], [1, 2, 3])
    growth = np.cumprod(np.where(YEARS < 3, 1.03, 1.035))
    assert present_value(flows, "--curve", curve, "--curve-type", "forward") == pytest.approx(PAID @ (1 / growth))


def test_a_first_row_that_is_damaged_is_never_lost_in_silence(file, into):
    assert "no payment for 2030" in into(file("Year,Benefits", 2029 + YEARS, ["", *PAID[1:]]), "--as-given")
    dated = file("Year end,Benefits", ["Dce 2026", *(f"Dec {2025 + year}" for year in YEARS[1:])], PAID)
    assert "Line 2 has 'Dce 2026' under Year end" in command("value", dated, "--rate", 0.04).err
