"""Drive the dashboard in a real browser, for the tests and the benchmarks.

with server() as address, launch() as chromium:
    page = open_page(chromium, f"{address}/duration")
    press_slider(page, "Funding ratio", "ArrowRight")
"""

import http.client
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import sync_playwright

ROOT = Path(__file__).resolve().parent.parent
NO_BROWSER = "install Chromium, Chrome or Edge, or set PENSION_DASHBOARD_BROWSER to one"
PATIENCE_SECONDS = 120
# A test's page is closed before optimised JavaScript, or collecting its garbage, would repay the work.
SHORT_LIVED = ["--js-flags=--no-turbofan --min-semi-space-size=64 --initial-old-space-size=512"]

# Counts finished runs, so that a wait cannot be satisfied by the run before the one that it is meant for.
# It reads the server's messages, because a busy browser may never show a short run as running.
_COUNT_RUNS = """
window.finishedRuns = 0;
window.WebSocket = class extends WebSocket {
    constructor(...given) {
        super(...given);
        this.addEventListener("message", ({data}) => {
            if (!isFinished(new Uint8Array(data))) return;
            window.finishedAt = performance.now();
            setTimeout(() => requestAnimationFrame(() => finishedRuns++), 60);
        });
    }
};
function isFinished(bytes) {  // protocol buffers: skip the fields that have a length, up to script_finished
    let at = 0;
    while ((bytes[at] & 7) === 2 && bytes[at] < 128 && bytes[at + 1] < 128) at += 2 + bytes[at + 1];
    return bytes[at] === 6 << 3 && [0, 3].includes(bytes[at + 1]);  // a whole run, or a page's alone
}
"""
_IDLE = """runs => window.finishedRuns > runs
    && document.querySelector('[data-test-script-state="notRunning"]')
    && !document.querySelector('[data-testid="stSkeleton"], [data-testid="stAppSkeleton"]')
    && [...document.querySelectorAll('[data-testid="stPlotlyChart"]')]
        .every(chart => !chart.offsetParent || chart.querySelector(".main-svg"))
"""
# The pairs of a chart's labels that overlap by more than their padding. Slanted ones are kept apart by Plotly.
OVERPRINTED = """[...document.querySelectorAll('.js-plotly-plot')].flatMap(chart => {
    const texts = [...chart.querySelectorAll('.bartext, .xtick text, .ytick text, .annotation-text, .textpoint text')]
        .filter(one => one.textContent && !/rotate\\([1-9]/.test(one.getAttribute('transform')))
        .map(one => [one.textContent, one.getBoundingClientRect()]);
    const across = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left);
    const up = (a, b) => Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
    return texts.flatMap(([one, a], at) => texts.slice(0, at)
        .filter(([, b]) => across(a, b) > 2 && up(a, b) > 6).map(([other]) => `${one} over ${other}`));
})"""
# Names on a chart that cover one of its points, or leave its frame.
_MISPLACED = """[...document.querySelectorAll('.js-plotly-plot')].flatMap(chart => {
    const frame = chart.getBoundingClientRect(), boxOf = one => one.getBoundingClientRect();
    const points = [...chart.querySelectorAll('.scatterlayer .point')].map(boxOf)
        .map(box => [box.x + box.width / 2, box.y + box.height / 2]);
    return [...chart.querySelectorAll('.annotation-text')].filter(name => {
        const box = boxOf(name);
        const covers = ([x, y]) => box.left < x && x < box.right && box.top + 3 < y && y < box.bottom - 3;
        return box.left < frame.left - 1 || box.right > frame.right + 1 || points.some(covers);
    }).map(name => `${name.textContent} is misplaced`);
})"""
# Tables, labels and links that are wider than their places, and a meeting's screen that is taller than the window.
_CUT_SHORT = """[...document.querySelector('[data-testid=stMain]').querySelectorAll(
    '.dvn-scroller, .figures, :is([data-testid=stMetric], [data-testid=stPageLink]) :is(div, span, p)')]
    .filter(one => one.offsetParent && one.clientWidth && one.scrollWidth > one.clientWidth + 1)
    .map(one => `${one.innerText.slice(0, 40) || 'A table'} is cut short`)
    .concat([...document.querySelectorAll('[data-testid=stMain]:has(.st-key-meeting)')]
        .filter(main => main.scrollHeight > main.clientHeight).map(() => 'The screen is too tall'))"""


def find_browser():
    """The path of Chromium, Chrome or Edge, or None."""
    names = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "microsoft-edge", "msedge"]
    names += [
        f"/Applications/{name}.app/Contents/MacOS/{name}" for name in ("Google Chrome", "Chromium", "Microsoft Edge")
    ]
    for folder in filter(None, map(os.environ.get, ("PROGRAMFILES", "PROGRAMFILES(X86)", "LOCALAPPDATA"))):
        names += [rf"{folder}\Google\Chrome\Application\chrome.exe", rf"{folder}\Microsoft\Edge\Application\msedge.exe"]
    chosen = os.environ.get("PENSION_DASHBOARD_BROWSER")
    return next(filter(None, map(shutil.which, [chosen] if chosen else names)), None)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def server(study=None, *, command=None, cwd=ROOT, environment=None, log=None, port=None):
    """Start a dashboard on a loopback port, any free one unless `port` is given, and yield its address.

    By default it is `streamlit run app.py` in the checkout. `command` is another, as a list of words in which
    "{port}" stands for the port. The server's output goes to `log`, a file open for binary reading and writing.
    """
    port = port or free_port()
    streamlit = [sys.executable, "-m", "streamlit", "run", ROOT / "app.py"]
    words = command or [*streamlit, "--server.port={port}", "--server.headless=true"]
    home = tempfile.TemporaryDirectory()
    settings = {**os.environ, "PENSION_DASHBOARD_HOME": home.name, **(environment or {})}
    settings.pop("PENSION_DASHBOARD_STUDY", None)
    if study:
        settings["PENSION_DASHBOARD_STUDY"] = str(Path(study).resolve() if Path(study).is_file() else study)
    with home, tempfile.TemporaryFile() as scratch:
        output = log or scratch
        process = subprocess.Popen(
            [str(word).replace("{port}", str(port)) for word in words],
            cwd=cwd,
            env=settings,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
        )
        try:
            deadline = time.monotonic() + PATIENCE_SECONDS
            while not _healthy(port):
                if process.poll() is not None or time.monotonic() > deadline:
                    output.seek(0)
                    raise RuntimeError(f"The server did not start:\n{output.read().decode(errors='replace')}")
                time.sleep(0.1)
            yield f"http://127.0.0.1:{port}"
        finally:
            process.terminate()
            try:
                process.wait(5)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()


def _healthy(port):
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=2)
    try:
        connection.request("GET", "/_stcore/health")
        return connection.getresponse().status == 200
    except OSError:
        return False
    finally:
        connection.close()


@contextmanager
def launch(*further_flags):
    """The machine's own browser, headless and with its background traffic off."""
    path = find_browser()
    if path is None:
        raise RuntimeError(f"No browser: {NO_BROWSER}.")
    flags = ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    with sync_playwright() as playwright:
        running = playwright.chromium.launch(executable_path=path, args=[*flags, *further_flags])
        try:
            yield running
        finally:
            running.close()


def blank_page(chromium, *, size=(1366, 768), dark=False, requests=None):
    """A tab with cookies and caches of its own. Each URL that it asks for is added to `requests`."""
    page = chromium.new_page(viewport={"width": size[0], "height": size[1]}, color_scheme="dark" if dark else "light")
    page.set_default_timeout(PATIENCE_SECONDS * 1000)
    page.add_init_script(_COUNT_RUNS)
    if requests is not None:
        page.on("request", lambda request: requests.append(request.url))
        page.on("websocket", lambda connection: requests.append(connection.url))
    return page


def open_page(chromium, address, **options):
    """Open an address in a new session and wait until it is drawn. The options are those of `blank_page`."""
    page = blank_page(chromium, **options)
    page.goto(address)
    wait_until_idle(page)
    return page


def wait_until_idle(page, after_runs=0):
    """Wait until more than `after_runs` runs have finished, none is under way and every visible chart is drawn."""
    page.wait_for_function(_IDLE, arg=after_runs, polling=25)


@contextmanager
def rerun(page):
    """Wrap an action that makes Streamlit run the page again, and wait for that run."""
    before = page.evaluate("window.finishedRuns")
    yield
    wait_until_idle(page, before)


def press_slider(page, label, key="ArrowRight"):
    """Move a slider with one key press, and wait for the page to follow."""
    slider = page.get_by_role("slider", name=label).first
    slider.focus()
    with rerun(page):
        page.keyboard.press(key)


def exceptions(page):
    """The text of every uncaught exception on the page."""
    return page.get_by_test_id("stException").all_inner_texts()


def misfits(page):
    """Describe whatever on the page is overprinted, cut short or out of its place."""
    page.wait_for_function("!document.querySelector('[data-stale=true]')")
    return [fault for check in (OVERPRINTED, _MISPLACED, _CUT_SHORT) for fault in page.evaluate(check)]


def click(page, name):
    with rerun(page):
        page.get_by_role("button", name=name, exact=True).click()


def visit(page, route):
    if route.group:
        page.get_by_test_id("stHeader").get_by_text(route.group, exact=True).first.click()
    with rerun(page):
        page.get_by_test_id("stTopNavDropdownLink" if route.group else "stTopNavLink").filter(
            has_text=route.title
        ).first.click()
    page.wait_for_function("!document.querySelector('[data-stale=true]')")


def choose(page, tab):
    """One of the tabs under a page's charts."""
    with rerun(page):
        page.get_by_test_id("stButtonGroup").get_by_text(tab, exact=True).last.click()


def save(page):
    """Press Save, and give the download."""
    with page.expect_download() as download:
        page.get_by_role("button", name="Save", exact=True).click()
    return download.value
