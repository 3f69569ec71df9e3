import os
import re
import socket
import tomllib

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import run
from pension_core.cli.serve import serve
from pension_core.errors import InputError
from pension_core.support.resources import app_root


@pytest.fixture
def installs(tmp_path, monkeypatch):
    """The last word of each pip command that run.py gives, in an empty project."""
    for name in ("requirements.txt", "requirements-dev.txt", "pyproject.toml", ".venv/pyvenv.cfg"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text("first")
    asked = []

    def record(*command, quiet=False):
        if "install" in command:
            asked.append(command[-1])
        return True

    monkeypatch.setattr(run, "ROOT", tmp_path)
    monkeypatch.setattr(run, "VENV", tmp_path / ".venv")
    monkeypatch.setattr(run, "succeeds", record)
    return asked


def test_only_what_changed_is_installed_again(installs):
    run.install(development=False)
    run.install(development=True)
    run.install(development=False)
    assert installs == ["requirements.txt", ".", "requirements-dev.txt"]
    (run.ROOT / "requirements.txt").write_text("second")
    run.install(development=True)
    assert installs[3:] == ["requirements.txt", "requirements-dev.txt"]


def test_a_failed_installation_is_tried_again(installs, monkeypatch):
    with monkeypatch.context() as offline:
        offline.setattr(run, "succeeds", lambda *command, quiet=False: "install" not in command)
        with pytest.raises(SystemExit, match="Could not install the libraries"):
            run.install(development=False)
    run.install(development=False)
    assert installs == ["requirements.txt", "."]


def test_a_folder_that_is_no_environment_is_not_cleared(installs, monkeypatch):
    (run.VENV / "pyvenv.cfg").rename(run.VENV / "notes.txt")
    monkeypatch.setattr(run, "succeeds", lambda *command, quiet=False: False)
    with pytest.raises(SystemExit, match="not a Python environment"):
        run.install(development=False)


def test_every_dependency_is_pinned_within_its_range():
    project = tomllib.loads((app_root() / "pyproject.toml").read_text())["project"]
    wanted = {
        "requirements.txt": project["dependencies"],
        "requirements-dev.txt": project["optional-dependencies"]["dev"],
    }
    for file, ranges in wanted.items():
        text = (app_root() / file).read_text()
        pins = dict(re.findall(r"^([\w-]+)==(\S+)", text, re.MULTILINE))
        assert "://" not in text
        for requirement in map(Requirement, ranges):
            assert pins[canonicalize_name(requirement.name)] in requirement.specifier


def test_a_busy_port_is_named():
    with socket.create_server(("127.0.0.1", 0)) as holder:
        port = holder.getsockname()[1]
        with pytest.raises(InputError, match=f"--port is {port}, which is in use"):
            serve("omori", port, headless=True)


def test_serving_passes_the_study_on_and_stops_quietly_on_ctrl_c(tmp_path, monkeypatch):
    from streamlit.web import cli

    started = {}

    def interrupted(script, arguments, flag_options):
        started.update(flag_options, script=script, study=os.environ["PENSION_DASHBOARD_STUDY"])
        raise KeyboardInterrupt

    monkeypatch.setattr(cli, "_main_run", interrupted)
    monkeypatch.setenv("PENSION_DASHBOARD_STUDY", "")
    monkeypatch.setenv("STREAMLIT_SERVER_ADDRESS", "localhost")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ours.toml").touch()
    serve("ours.toml", None, headless=True)
    assert started["script"] == str(app_root() / "app.py")
    assert started["study"] == str((tmp_path / "ours.toml").resolve())
    assert (started["server_address"], started["server_headless"]) == ("127.0.0.1", True)


def test_an_impossible_port_is_named():
    with pytest.raises(InputError, match="--port is 70000"):
        serve("omori", 70000, headless=True)
