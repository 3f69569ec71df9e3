"""From a key press on each sidebar control to redrawn charts, against an empty Streamlit page with as many charts.

python benchmarks/live.py [ROUTE...] [--study STUDY]

Each page has a new server, and every press reaches a value that it has not seen. Presses alternate between the two
pages, so that both meet the same load on the machine. The empty page has the dashboard's Streamlit settings.
"""

import argparse
import statistics
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests"))

import browser

ROUTES = ["allocation", "contributions", "duration", "outlook", "tracking", "compare", "decide", "overview"]
CONTROLS = ["Short-term view", "Long-term view", "Funding ratio", "Surplus target", "Sponsor sector"]
KEYS = {"Surplus target": "ArrowRight", "Sponsor sector": "Enter"}  # a falling target would soon stop binding
PRESSES, SECTORS = 11, 5
QUIET_MILLISECONDS = 250
EMPTY = [sys.executable, "-m", "streamlit", "run", Path(__file__).with_name("empty_page.py")]

# The browser keeps the time: from the last key going down, to the run's end or a chart's last change if that is later.
_WATCH = """() => {
    addEventListener("keydown", () => window.pressed = performance.now(), true);
    new MutationObserver(changes => {
        const drawn = change => change.attributeName === "data-test-script-state"
            || (change.target.closest?.(".main-svg") && change.type === "childList")
            || change.attributeName === "d";
        if (changes.some(drawn)) window.drawn = performance.now();
    }).observe(document, {subtree: true, childList: true, attributeFilter: ["data-test-script-state", "d"]});
}"""


def press(page, label, number=0):
    page.bring_to_front()
    if label == "Sponsor sector":
        page.get_by_role("combobox", name=label).click()
        page.get_by_role("option").nth(number + 1).hover()
        page.wait_for_timeout(QUIET_MILLISECONDS)
    else:
        page.get_by_role("slider", name=label).focus()
    page.keyboard.press(KEYS.get(label, "ArrowLeft"))
    page.wait_for_function(
        f"""() => window.drawn > window.pressed && performance.now() - window.drawn > {QUIET_MILLISECONDS}
            && document.querySelector('[data-test-script-state="notRunning"]')""",
        polling=100,
    )
    assert not browser.exceptions(page) and not page.get_by_test_id("stAlertContentError").count()
    return page.evaluate("window.drawn - window.pressed")


def compare(chromium, route, study, empty_address):
    with browser.server(study) as address:
        ours = browser.open_page(chromium, f"{address}/{route.replace('overview', '')}")
        charts = ours.get_by_test_id("stPlotlyChart").count()
        pages = [ours, browser.open_page(chromium, f"{empty_address}/?charts={charts}")]
        for page in pages:
            page.set_default_timeout(30_000)
            page.evaluate(_WATCH)
            press(page, "Funding ratio")
        cells = []
        for label in CONTROLS:
            times = [
                [press(page, label, number) for page in pages]
                for number in range(SECTORS if label == CONTROLS[-1] else PRESSES)
            ]
            full, empty = map(statistics.median, zip(*times, strict=True))
            cells.append(f"{statistics.median(one / other for one, other in times):.2f} ({full:.0f}/{empty:.0f})")
        print(f"| {route} | {charts} | {' | '.join(cells)} |", flush=True)
        for page in pages:
            page.close()


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("routes", nargs="*", default=ROUTES, metavar="ROUTE")
    parser.add_argument("--study", help="a study file or an example's name")
    options = parser.parse_args()
    print(f"Medians: each press's ratio (ours/empty, in ms)\n| Page | Charts | {' | '.join(CONTROLS)} |")
    command = [*EMPTY, "--server.port={port}", "--server.headless=true"]
    with browser.server(command=command) as empty_address, browser.launch() as chromium:
        for route in options.routes:
            compare(chromium, route, options.study, empty_address)


if __name__ == "__main__":
    main()
