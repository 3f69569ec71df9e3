"""The pages on a phone, on a projector and to a screen reader."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe

import browser

NAMES = "[...document.querySelectorAll('[aria-label]')].map(one => one.getAttribute('aria-label'))"
# The pairs of a chart's labels that overlap by more than their padding. Slanted ones are kept apart by Plotly.
OVERPRINTED = """[...document.querySelectorAll('.js-plotly-plot')].flatMap(chart => {
    const texts = [...chart.querySelectorAll('.bartext, .xtick text, .ytick text')]
        .filter(one => one.textContent && !/rotate\\([1-9]/.test(one.getAttribute('transform')))
        .map(one => [one.textContent, one.getBoundingClientRect()]);
    const across = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left);
    const up = (a, b) => Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
    return texts.flatMap(([one, a], at) => texts.slice(0, at)
        .filter(([, b]) => across(a, b) > 2 && up(a, b) > 6).map(([other]) => `${one} over ${other}`));
})"""


@pytest.fixture(scope="module")
def go(chromium):
    """One tab for all, so that Streamlit's JavaScript is compiled once."""
    with browser.server() as address:
        page = browser.blank_page(chromium)

        def to(route, width=1366, height=768):
            page.set_viewport_size({"width": width, "height": height})
            page.goto(f"{address}/{route}")
            browser.wait_until_idle(page)
            return page

        yield to
        page.close()


@pytest.mark.parametrize("route", ["", "allocation"])
def test_on_a_phone_the_sidebar_is_shut_and_no_label_overprints(go, route):
    page = go(route, 390, 844)
    assert page.evaluate("!!document.elementFromPoint(100, 400).closest('[data-testid=stMain]')")
    assert page.get_by_test_id("stMain").evaluate("main => main.scrollWidth <= main.clientWidth")
    assert page.locator(".bartext").count() > 3 and page.evaluate(OVERPRINTED) == []


@pytest.mark.parametrize("route", ["", "decide", "start", "?meeting-view=true"])
def test_an_accessibility_check_finds_nothing_serious(go, route):
    page = go(route)
    found, names = Axe().run(page).response["violations"], page.evaluate(NAMES)
    serious = [(one["id"], one["nodes"][0]["html"]) for one in found if one["impact"] in ("serious", "critical")]
    assert not serious and len(names) > 3 and not [name for name in names if re.search(r"\\|\*\*|:[\w-]+\[", name)]


def test_the_meeting_view_fills_a_projector(go):
    page = go("?meeting-view=true", 1920, 1080)
    chart, button = (page.locator(part).first.bounding_box() for part in (".main-svg", ".st-key-meeting-next"))
    assert 0.75 * 1080 < chart["y"] + chart["height"] < button["y"] and 0.9 * 1920 < chart["x"] + chart["width"] < 1920
    assert page.get_by_test_id("stMain").evaluate("main => main.scrollHeight <= main.clientHeight")
