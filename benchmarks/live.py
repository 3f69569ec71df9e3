"""From a key press on each live control to redrawn charts, against an empty Streamlit page with as many charts.

python benchmarks/live.py [ROUTE...] [--study STUDY] [--rounds N]

Each page has a new server, and every timed press reaches a value that it has not seen: a step down, or a jump of a
tenth of the slider. Each control is put back before the next. Presses alternate between the two pages, so that both
meet the same load on the machine. The empty page has the dashboard's Streamlit settings. A page's own controls, which
are not in the sidebar, get a second row, of single steps.
"""

import argparse
import statistics
import sys
from itertools import chain
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests"))

import browser

ROUTES = ["overview", "decide", "compare", "monitor", "history", "private", "endgame"]
ROUTES += ["allocation", "contributions", "duration", "outlook", "tracking"]
CONTROLS = ["Short-term view", "Long-term view", "Funding ratio", "Surplus target", "Sponsor sector"]
OWN_CONTROLS = {  # the role of each, the start of its label, and the key that takes it one step
    "private": [("spinbutton", "Commitment", "ArrowUp"), ("spinbutton", "Target", "ArrowDown")],
    "endgame": [
        ("slider", "Release above", "ArrowRight"),
        ("slider", "Members' share", "ArrowRight"),
        ("slider", "Tax", "ArrowLeft"),
        ("slider", "Yearly expenses", "ArrowRight"),
    ],
}
STEPS, SECTORS = 5, 5
JUMPS = ["PageUp", "ArrowLeft", "PageDown", "PageDown", "ArrowLeft", "PageUp"]  # the steps keep them from landing twice
QUIET_MILLISECONDS = 120
EMPTY = [sys.executable, "-m", "streamlit", "run", Path(__file__).with_name("empty_page.py")]

# The browser keeps the time: from the last key going down, to the run's end or a chart's last change if that is later.
_WATCH = """() => {
    window.ended = () => Math.max(window.drawn ?? 0, window.finishedAt);  // a short run may never be shown as running
    addEventListener("keydown", () => window.pressed = performance.now(), true);
    new MutationObserver(changes => {
        const drawn = change => change.attributeName === "data-test-script-state"
            || (change.target.closest?.(".main-svg") && change.type === "childList")
            || change.attributeName === "d";
        if (changes.some(drawn)) window.drawn = performance.now();
    }).observe(document, {subtree: true, childList: true, attributeFilter: ["data-test-script-state", "d"]});
}"""


def watch(page):
    """Ready a page to be timed, with one move there and back.

    This slider redraws every page, as it does the empty one.
    """
    page.set_default_timeout(30_000)
    page.evaluate(_WATCH)
    press(page, "Long-term view", "ArrowRight")
    press(page, "Long-term view", "ArrowLeft")
    return page


def press(page, label, key):
    """Press a key on a control, and return the milliseconds until the page is redrawn.

    For the sector, `key` is the number of the option.
    """
    page.bring_to_front()
    if isinstance(key, int):
        page.get_by_role("combobox", name=label).click()
        page.get_by_role("option").nth(key + 1).hover()
        page.wait_for_timeout(2 * QUIET_MILLISECONDS)
    else:
        page.get_by_role("slider", name=label).focus()
    page.keyboard.press("Enter" if isinstance(key, int) else key)
    return wait(page)


def wait(page):
    """Wait until the page is still, and return the milliseconds from the last key to its last change."""
    page.wait_for_function(
        f"""() => window.finishedAt > window.pressed && performance.now() - ended() > {QUIET_MILLISECONDS}
            && document.querySelector('[data-test-script-state="notRunning"]')""",
        polling=50,
    )
    assert not browser.exceptions(page) and not page.get_by_test_id("stAlertContentError").count()
    return page.evaluate("ended() - window.pressed")


def ratios(pages, label, keys):
    """Return the dashboard's wait over the empty page's, for each timed press of the `keys`."""
    times = [[press(page, label, key) for page in pages] for key in keys]
    timed = [pair for pair, key in zip(times, keys, strict=True) if keys is not JUMPS or key != "ArrowLeft"]
    return [ours / empty for ours, empty in timed]


def own_ratios(pages, role, label, key):
    """Return the wait for each step of one of the page's own controls, over that for a slider on the empty page."""
    ours, empty = pages

    def step():
        ours.bring_to_front()
        ours.get_by_role(role, name=label).first.focus()
        ours.keyboard.press(key)
        return wait(ours)

    return [step() / press(empty, CONTROLS[0], "ArrowLeft") for _ in range(STEPS)]


def one_round(chromium, route, study, empty_address):
    """Return the ratios for the sidebar, and those for the page's own controls.

    The sidebar's are those of each slider's steps and then of its jumps, and last those of the sector.
    """
    with browser.server(study) as address:
        ours = browser.open_page(chromium, f"{address}/{route.replace('overview', '')}")
        charts = ours.get_by_test_id("stPlotlyChart").count()
        pages = [ours, browser.open_page(chromium, f"{empty_address}/?charts={charts}")]
        for page in pages:
            watch(page)
        by_control = []
        for label in CONTROLS[:-1]:
            if ours.get_by_role("slider", name=label).is_disabled():  # a market with one regime has no short-term view
                by_control += [[], []]
                continue
            by_control += [ratios(pages, label, ["ArrowLeft"] * STEPS), ratios(pages, label, JUMPS)]
            ours.bring_to_front()
            for _ in range(STEPS + JUMPS.count("ArrowLeft")):
                ours.keyboard.press("ArrowRight")
            wait(ours)
        by_control.append(ratios(pages, CONTROLS[-1], range(SECTORS)))
        own = [own_ratios(pages, *control) for control in OWN_CONTROLS.get(route, []) if charts]
        for page in pages:
            page.close()
    return by_control, own


def medians(rounds):
    return [f"{statistics.median(chain(*pooled)):.1f}" if pooled[0] else "-" for pooled in zip(*rounds, strict=True)]


def print_rows(route, rounds):
    (*sliders, sector), own = map(medians, zip(*rounds, strict=True))
    cells = [f"{steps} / {jumps}" for steps, jumps in zip(sliders[::2], sliders[1::2], strict=True)]
    print(f"| {route.capitalize()} | {' | '.join(cells)} | {sector} |", flush=True)
    if own:
        named = [f"{label} {median}" for (_, label, _), median in zip(OWN_CONTROLS[route], own, strict=True)]
        print(f"| Its own | {' | '.join(named)} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("routes", nargs="*", default=ROUTES, metavar="ROUTE")
    parser.add_argument("--study", help="a study file or an example's name")
    parser.add_argument("--rounds", type=int, default=1, help="pool the presses on so many new servers")
    options = parser.parse_args()
    print(f"Median ratios, for steps / jumps\n| Page | {' | '.join(CONTROLS)} |")
    command = [*EMPTY, "--server.port={port}", "--server.headless=true"]
    with browser.server(command=command) as empty_address, browser.launch() as chromium:
        for route in options.routes:
            rounds = [one_round(chromium, route, options.study, empty_address) for _ in range(options.rounds)]
            print_rows(route, rounds)


if __name__ == "__main__":
    main()
