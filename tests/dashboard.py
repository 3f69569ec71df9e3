"""Drive the pages without a browser."""

import functools
import json
import re

from streamlit.components.v2 import manifest_scanner
from streamlit.runtime.scriptrunner.script_cache import ScriptCache
from streamlit.testing.v1 import AppTest, app_test, local_script_runner

from pages.parts.layout import SPECIALISTS
from pension_core import change, load_study
from pension_core.support.resources import app_root

# Every new AppTest would read the metadata of all installed packages, which takes longer than most pages do.
manifest_scanner.scan_component_manifests = functools.cache(manifest_scanner.scan_component_manifests)
# And every run would compile its page again.
_compiled_pages = ScriptCache()
local_script_runner.ScriptCache = app_test.ScriptCache = lambda: _compiled_pages


def _wait_for_run(runner, timeout):
    """AppTest would wake every millisecond to look, and take the interpreter's lock from the page each time."""
    runner._script_thread.join(timeout)
    if not runner.script_stopped():
        _poll_for_run(runner, 0)  # which stops the run and raises


_poll_for_run, local_script_runner.require_widgets_deltas = local_script_runner.require_widgets_deltas, _wait_for_run


def open_app(page="overview", study="japan-corporate", changes=None, tab=None):
    """With few paths, for speed. `tab` is what `set_tab` takes."""
    app = AppTest.from_file(str(app_root() / "pages" / "_frame.py"), default_timeout=120)
    app.session_state.study = change(load_study(study), {"simulation.paths": 512, **(changes or {})})
    checked(app)
    if tab:
        set_tab(app, *tab)
    return checked(app.switch_page(f"{page}.py"))


def set_tab(app, page, title, specialist=False):
    """`page` is the page's title."""
    app.session_state[f"tab:{page}"] = SPECIALISTS if specialist else title
    if specialist:
        app.session_state[f"specialist:{page}"] = title
    return app


def checked(app_or_widget):
    app = app_or_widget.run()
    assert not app.exception, [error.stack_trace for error in app.exception]
    return app


def charts(app):
    return [json.loads(chart.proto.spec)["data"] for chart in app.get("plotly_chart")]


def unescaped(elements):
    return re.sub(r"\\(.)", r"\1", "\n".join(element.value for element in elements))
