"""Recovery copies, and several users at once. Every server here listens on loopback."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import browser
from pension_core import InputError, change, load_study, run
from pension_core.cli.serve import flags
from pension_core.study.recovery import MOST_COPIES, Keeper, folder
from pension_core.support.machine import serves_others
from pension_core.support.memo import forget

SERVE = [sys.executable, "-c", "from pension_core.cli import main; main()", "serve", "--port={port}", "--headless"]


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("PENSION_DASHBOARD_HOME", str(tmp_path / "home"))
    return {"PENSION_DASHBOARD_HOME": str(tmp_path / "home")}


def visit(page, address):
    page.goto(f"{address}/fund")
    browser.wait_until_idle(page)
    return page.get_by_test_id("stMain").inner_text()


def test_a_reload_or_a_restart_brings_back_this_browsers_work_and_no_others(chromium, home):
    with browser.server(command=SERVE, environment=home) as address:
        page = browser.open_page(chromium, f"{address}/fund")
        browser.press_slider(page, "Funding ratio", "ArrowLeft")
        assert "99.0% of the liabilities" in visit(page, address)
        other = browser.open_page(chromium, f"{address}/fund")
        assert "100.0% of the liabilities" in other.get_by_test_id("stMain").inner_text()
        other.close()
        page.get_by_test_id("stPopoverButton").first.click()
        page.get_by_text(str(folder())).wait_for()
    assert [load_study(path).fund.funding_ratio for path in folder().iterdir()] == [0.99]
    with browser.server(command=SERVE, environment=home) as address:
        assert "99.0% of the liabilities" in visit(page, address)
        with browser.rerun(page):
            page.get_by_role("button", name="Undo").click()
        assert "100.0% of the liabilities" in visit(page, address)
    page.close()


def test_serving_other_machines_warns_and_keeps_nothing(chromium, home, tmp_path):
    shared = [*SERVE, "--public-name", "pensions.example"]
    with (tmp_path / "log").open("w+b") as log, browser.server(command=shared, environment=home, log=log) as address:
        page = browser.open_page(chromium, f"{address}/fund")
        browser.press_slider(page, "Funding ratio", "ArrowLeft")
        assert "100.0% of the liabilities" in visit(page, address)
        page.close()
    assert "Warning: other machines" in (tmp_path / "log").read_text() and not folder().exists()


@pytest.mark.parametrize(
    ("address", "names", "shared"),
    [
        ("127.0.0.1", ["localhost", "127.0.0.1"], False),
        ("0.0.0.0", ["localhost"], True),
        (None, ["localhost"], True),
        ("127.0.0.1", ["localhost", "pensions.example"], True),
        ("127.0.0.1", [], True),
    ],
)
def test_what_counts_as_serving_other_machines(address, names, shared):
    assert serves_others(address, names) == shared


def test_listening_everywhere_needs_a_name_and_answers_to_no_other():
    with pytest.raises(InputError, match="--public-name"):
        flags(None, True, "0.0.0.0", [])
    words = flags(None, True, "0.0.0.0", ["pensions.example"])
    assert "--browser.serverAddress=pensions.example" in words
    allowed = {word.partition("=")[2] for word in words if "allowedHosts" in word}
    assert allowed == {"localhost", "127.0.0.1", "::1", "pensions.example"}


@pytest.mark.usefixtures("home")
def test_a_copy_belongs_to_its_browser_and_to_the_study_that_was_served():
    first, work = load_study(), load_study("omori")
    Keeper.of("mine", first).keep(work)
    assert Keeper.of("mine", first).latest() == work
    assert Keeper.of("theirs", first).latest() is None
    assert Keeper.of("mine", change(first, {"fund.name": "Edited since"})).latest() is None


@pytest.mark.usefixtures("home")
def test_only_the_newest_copies_are_kept_and_other_files_are_left():
    study, keepers = load_study("omori"), []
    for age in range(MOST_COPIES + 2):
        keepers.append(Keeper.of("mine", study))
        keepers[-1].keep(study)
        os.utime(keepers[-1].path, (age, age))
        (folder() / "saved-by-hand.toml").touch()
    assert {path.name for path in folder().iterdir()} == {one.path.name for one in keepers[2:]} | {"saved-by-hand.toml"}


def test_a_folder_that_cannot_be_written_is_named(home, tmp_path):
    (tmp_path / "home").touch()
    with pytest.raises(InputError, match="PENSION_DASHBOARD_HOME"):
        Keeper.of("mine", load_study()).keep(load_study())


def test_ten_studies_at_once_get_exactly_the_figures_that_they_get_alone():
    quick = {"simulation.paths": 512, "corridor.horizon": 2, "outlook.horizon": 5, "tracking.horizon": 3}
    studies = [change(load_study(), quick | {"fund.funding_ratio": 0.8 + 0.03 * place}) for place in range(10)]

    def figures(study):
        return [run(name, study) for name in ("allocation", "duration", "corridor", "tracking", "compare")]

    alone = [forget() or figures(study) for study in studies]
    forget()
    with ThreadPoolExecutor(10) as pool:
        assert list(pool.map(figures, studies)) == alone
