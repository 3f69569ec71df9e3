"""Photograph pages of the dashboard, on a server of its own.

python benchmarks/screenshots.py / allocation duration --study omori --out shots --full
"""

import argparse
import re
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests"))

import browser

SETTLE_MILLISECONDS = 600  # charts refit, and stale elements fade, just after a run


def window_size(text):
    width, height = text.lower().split("x")
    return int(width), int(height)


def photograph(chromium, address, route, options):
    """Save one page, and return whether it was free of exceptions."""
    page = browser.open_page(chromium, f"{address}/{route.strip('/')}", size=options.size, dark=options.dark)
    for tab in options.tab:
        page.locator("[role=tab], [data-testid=stButtonGroup] button").filter(has_text=tab).first.click(timeout=20_000)
        page.wait_for_timeout(SETTLE_MILLISECONDS)
        browser.wait_until_idle(page)
    page.wait_for_timeout(SETTLE_MILLISECONDS)
    if options.full:  # Streamlit scrolls inside the window, so the window itself must grow
        height = page.get_by_test_id("stMain").evaluate("main => main.scrollHeight")
        page.set_viewport_size({"width": options.size[0], "height": max(height, options.size[1])})
        page.wait_for_timeout(SETTLE_MILLISECONDS)
    study = options.study and Path(options.study).stem
    parts = [route.strip("/") or "overview", study, *options.tab, options.dark and "dark", options.full and "full"]
    file = options.out / (re.sub(r"\W+", "-", "-".join(filter(None, parts)).lower()) + ".png")
    page.screenshot(path=file)
    print(file)
    failures = browser.exceptions(page)
    for failure in failures:
        print(f"Exception on {route}: {failure}", file=sys.stderr)
    page.close()
    return not failures


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("routes", nargs="+", metavar="ROUTE", help="a page's route; / is the overview")
    parser.add_argument("--study", help="a study file or an example's name")
    parser.add_argument("--out", type=Path, default=Path(tempfile.gettempdir()) / "screenshots", metavar="DIR")
    parser.add_argument("--full", action="store_true", help="the whole page, not only the first screen")
    parser.add_argument("--dark", action="store_true", help="the dark theme")
    parser.add_argument("--tab", nargs="+", default=[], metavar="NAME", help="open these tabs first, in turn")
    parser.add_argument("--size", type=window_size, default=(1366, 768), metavar="WxH")
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    clean = False
    with tempfile.TemporaryFile() as log:
        try:
            with browser.server(options.study, log=log) as address, browser.launch() as chromium:
                outcomes = [photograph(chromium, address, route, options) for route in options.routes]
                clean = all(outcomes)
        finally:
            if not clean:  # the page hides tracebacks, and the server's log has them
                log.seek(0)
                print(log.read().decode(errors="replace"), file=sys.stderr)
    return int(not clean)


if __name__ == "__main__":
    sys.exit(main())
