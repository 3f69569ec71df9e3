import pytest

import browser
from pages.parts.routes import OVERVIEW, ROUTES
from pension_core import change, load_study, run

TEMPLATES = browser.ROOT / "assets" / "templates"


def click(page, name):
    with browser.rerun(page):
        page.get_by_role("button", name=name, exact=True).click()


def upload(page, tab, file):
    page.get_by_role("tab", name=tab).click()
    with browser.rerun(page):
        page.get_by_role("tabpanel", name=tab).locator("input[type=file]").first.set_input_files(file)


def visit(page, route):
    if route.group:
        page.get_by_test_id("stHeader").get_by_text(route.group, exact=True).first.click()
    with browser.rerun(page):
        page.get_by_test_id("stTopNavDropdownLink" if route.group else "stTopNavLink").filter(
            has_text=route.title
        ).first.click()
    page.wait_for_function("!document.querySelector('[data-stale=true]')")


def figures(page):
    found = {}
    for route in [*ROUTES[1:], OVERVIEW]:
        visit(page, route)
        assert not browser.exceptions(page) and not page.get_by_test_id("stAlertContentError").count(), route.name
        found[route.name] = page.locator(".st-key-sentence, [data-testid=stMetricValue]").all_inner_texts()
    return found


def test_an_analyst_brings_a_fund_and_gets_the_same_figures_from_a_new_server(chromium, tmp_path):
    routes = {route.name: route for route in ROUTES}
    with browser.server() as address:
        page = browser.open_page(chromium, f"{address}/fund")
        page.set_default_timeout(40_000)
        typed = {
            "Assets": 1100,
            "Liabilities": 1250,
            "Discount rate (%)": 4,
            "Or their duration (years)": 14,
            "Yearly benefits": 55,
            "Stocks (%)": 40,
        }
        for label, value in (typed | {"Bonds (%)": 55}).items():
            page.get_by_role("spinbutton", name=label, exact=True).fill(str(value))
        click(page, "Check these figures")
        click(page, "Start this fund")
        upload(page, "Cash flows", TEMPLATES / "cash-flows.csv")
        click(page, "Use these cash flows")
        upload(page, "Discount curve", TEMPLATES / "curve.csv")
        click(page, "Use this curve")
        visit(page, routes["markets"])
        for tab in ("For specialists", "Fit regimes"):
            with browser.rerun(page):
                page.get_by_test_id("stButtonGroup").get_by_text(tab).last.click()
        with browser.rerun(page):
            page.locator(".st-key-tab input[type=file]").first.set_input_files(TEMPLATES / "returns.csv")
        click(page, "Fit the regimes")
        click(page, "Accept the fit")
        first = figures(page)
        with page.expect_download() as download:
            page.get_by_role("button", name="Save").click()
        download.value.save_as(tmp_path / "ours.toml")
        page.close()
    saved = load_study(tmp_path / "ours.toml")
    assert (len(saved.liabilities.cash_flows), len(saved.curve.rates), saved.market.regimes[0].name) == (60, 6, "Calm")
    assert "$1,100m" in first["overview"][0]

    with browser.server() as address:
        page = browser.open_page(chromium, address)
        page.get_by_test_id("stPopoverButton").first.click()
        with browser.rerun(page):
            page.locator("input[type=file]").set_input_files(tmp_path / "ours.toml")
        page.keyboard.press("Escape")
        assert figures(page) == first
        page.close()


def test_texas_teachers_headline_figures_give_the_actuarys_deficit(chromium, tmp_path):
    typed = {
        "Assets": 212_520,
        "Liabilities": 273_095,
        "Discount rate (%)": 7,
        "Yearly benefits": 14_523,
        "Liabilities, 1 point lower": 309_775,
        "Payroll": 61_388,
        "Service cost (%)": 12.24,
        "Payroll growth (%)": 2.9,
        "Total rate (%)": 17.77,
        "Stocks (%)": 85,
        "Bonds (%)": 13,
    }
    with browser.server() as address:
        page = browser.open_page(chromium, f"{address}/fund")
        page.set_default_timeout(40_000)
        with browser.rerun(page):
            page.get_by_text("Public, at a fixed discount rate").click()
        for label, value in typed.items():
            page.get_by_role("spinbutton", name=label, exact=True).fill(str(value))
        click(page, "Check these figures")
        understood = page.locator(".st-key-understood").inner_text()
        click(page, "Start this fund")
        with page.expect_download() as download:
            page.get_by_role("button", name="Save").click()
        download.value.save_as(tmp_path / "texas.toml")
        page.close()
    assert all(words in understood for words in ("78% funded", "17.77% of payroll", "has gone in", "12.9 years"))
    steady = run("funding", change(load_study(tmp_path / "texas.toml"), {"simulation.paths": 256}))["steady"]
    assert steady["deficit"][7] == pytest.approx(63_549, rel=0.02)
