from dataclasses import replace

import numpy as np
import pytest

from command import command
from dashboard import checked, open_app, unescaped
from pension_core import InputError
from pension_core.evidence import _duration, papers
from pension_core.evidence.calibration import calibrate
from pension_core.importing.histories import History
from pension_core.markets.fitting.calibration import forecast_levels
from pension_core.support.resources import app_root

RETURNS = app_root() / "assets" / "templates" / "returns.csv"


def test_every_paper_is_checked_and_every_difference_has_a_reason():
    found = command("validate", "--json").json
    assert len(found["papers"]) == 6 and all(paper["checks"] and paper["unchecked"] for paper in found["papers"])
    assert found["unexplained"] == 0 and found["differing"] < 0.08 * found["checked"]
    allocation, _, omori, *_ = (paper["checks"] for paper in found["papers"])
    tables = [check for check in allocation + omori if check["where"].startswith("Table")]
    assert len(tables) == 11 * (4 + 7 + 7) + 7 + 3 * (8 + 4) and all(check["agrees"] for check in tables)
    deficit = next(check for check in allocation if check["figure"] == "67% funded, view VII, no target")
    assert deficit["difference"] == pytest.approx(31 - 50, abs=2) and "liabilities" in deficit["why"]


def test_the_page_shows_what_the_command_does():
    app = open_app("validation")
    assert unescaped(app.container(key="sentence").markdown) in command("validate").out
    for title in ("Not checked", "Allocation", "Contributions", "Duration", "Outlook", "Tracking"):
        app = checked(app.segmented_control(key="tab:Validation").set_value(title))
        assert app.container(key="tab").get("html") and not app.error


def test_a_fault_in_a_model_is_found_and_is_not_explained_away(monkeypatch):
    right = _duration.optimum
    monkeypatch.setattr(_duration, "optimum", lambda problem: right(replace(problem, risk_aversion=5.1)))
    monkeypatch.setattr(papers, "papers", lambda: [_duration.paper()])
    outcome = command("validate", "--json")
    assert outcome.code == 1 and '"unexplained": 0' not in outcome.out


def monthly(returns):
    dates = (np.datetime64("1900-01") + np.arange(len(returns))).astype("datetime64[D]")
    return History(("Stocks",), dates, np.expm1(returns)[:, None], "monthly")


def switching(seed, periods=1200):
    random = np.random.default_rng(seed)
    stormy = np.cumsum(random.random(periods) < 0.05) % 2
    return np.where(stormy, -0.005, 0.01) + np.where(stormy, 0.06, 0.025) * random.standard_normal(periods)


def test_a_history_from_the_model_is_outside_the_band_one_time_in_ten():
    months, years = calibrate(monthly(switching(0))).tallies
    assert (months.outcomes, years.outcomes, months.verdict, years.verdict) == (800, 66, "fair", "fair")
    assert months.usual == (64, 97)
    assert months.outside_middle_half / 800 == pytest.approx(0.5, abs=0.05)


@pytest.mark.parametrize(("growth", "verdict"), [(4, "too narrow"), (-4, "too wide")])
def test_risk_that_keeps_changing_is_found_out(growth, verdict):
    returns = 0.03 * np.random.default_rng(1).standard_normal(360) * np.exp(growth * np.linspace(-0.5, 0.5, 360))
    assert calibrate(monthly(returns)).tallies[0].verdict == verdict


def test_no_forecast_sees_later_data():
    returns = switching(2, 120)
    changed = np.concatenate([returns[:85], 3 * returns[85:]])
    before, after = (forecast_levels(each, "Stocks", 40, 1) for each in (returns, changed))
    assert before[:45] == pytest.approx(after[:45], abs=1e-12) and before[45] != after[45]


def test_a_short_history_is_refused():
    with pytest.raises(InputError, match="at least 41"):
        calibrate(monthly(switching(0, 40)))


def test_an_uploaded_history_is_checked_on_the_page_as_by_the_command():
    app = open_app("validation", tab=("Validation", "Calibration"))
    app = checked(app.file_uploader(key="calibration-files").set_value([("r.csv", RETURNS.read_bytes(), "text/csv")]))
    app = checked(next(button for button in app.button if button.label == "Check the forecasts").click())
    assert command("calibrate", RETURNS).out.splitlines()[0] in unescaped(app.markdown)
