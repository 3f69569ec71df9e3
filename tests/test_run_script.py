import ast
import os
import re
import socket
import sys
import tarfile
import tomllib
from pathlib import Path
from types import SimpleNamespace

import pytest
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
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


def pretend(monkeypatch, version, system="linux", machine="x86_64", compiler="[GCC]"):
    """Start run.py with another Python, where there is no environment yet. Returns the commands that it gives."""
    given = []
    python = SimpleNamespace(**vars(sys))
    python.version, python.version_info = f"{version} {compiler}", tuple(map(int, version.split(".")))
    python.platform = system
    monkeypatch.setattr(run, "sys", python)
    monkeypatch.setattr(run, "platform", SimpleNamespace(machine=lambda: machine))
    monkeypatch.setattr(run, "succeeds", lambda *command, quiet=False: given.extend(command) or "-c" not in command)
    return given


@pytest.mark.parametrize(
    "python",
    [
        ("3.10.13",),
        ("3.15.0",),
        ("3.13.1", "darwin", "x86_64"),
        ("3.13.1", "win32", "ARM64", "[MSC v.1942 64 bit (ARM64)]"),
    ],
    ids=["too old", "too new", "Intel Mac", "Windows on Arm"],
)
def test_an_unsupported_python_is_refused_in_one_sentence_before_anything_is_made(python, installs, monkeypatch):
    given = pretend(monkeypatch, *python)
    with pytest.raises(SystemExit) as stop:
        run.main(["install"])
    assert re.fullmatch(rf"Cannot install with Python {python[0]} for \w+: use .*\.", stop.value.code)
    assert ". " not in stop.value.code and "venv" not in given and "install" not in given


@pytest.mark.parametrize(
    "python",
    [
        ("3.11.0",),
        ("3.14.9", "linux", "aarch64"),
        ("3.13.1", "darwin", "arm64"),
        ("3.13.1", "win32", "ARM64", "[MSC v.1942 64 bit (AMD64)]"),
    ],
    ids=["oldest", "newest", "Apple silicon", "x86-64 Python on Windows on Arm"],
)
def test_a_supported_python_installs(python, installs, monkeypatch):
    given = pretend(monkeypatch, *python)
    assert run.main(["install"]) == 0 and "venv" in given and "requirements.txt" in given


def test_a_library_without_a_wheel_is_refused_and_not_built(tmp_path, monkeypatch, capfd):
    (tmp_path / "pyproject.toml").write_text('[build-system]\nrequires=[]\nbuild-backend="b"\nbackend-path=["."]')
    (tmp_path / "b.py").write_text(f"open({str(tmp_path / 'built')!r}, 'w').close()")
    with tarfile.open(tmp_path / "source_only-1.tar.gz", "w:gz") as archive:
        for name in ("pyproject.toml", "b.py"):
            archive.add(tmp_path / name, f"source_only-1/{name}")
    for name, value in {"ROOT": tmp_path, "VENV": tmp_path, "PYTHON": sys.executable}.items():
        monkeypatch.setattr(run, name, value)
    with pytest.raises(SystemExit, match=r"Could not install the libraries .* use 64-bit Python") as stop:
        run.install_once("libraries", [], ["--no-index", "--find-links", ".", "source-only"])
    assert not (tmp_path / "built").exists() and ". " not in stop.value.code
    assert "No matching distribution found for source-only" in capfd.readouterr().err


def test_the_script_the_package_and_the_readme_name_the_same_pythons():
    project = tomllib.loads((app_root() / "pyproject.toml").read_text())["project"]
    minors = [minor for minor in range(30) if f"3.{minor}" in SpecifierSet(project["requires-python"])]
    assert minors == list(range(run.OLDEST[1], run.TOO_NEW[1]))
    words = f"Python 3.{minors[0]} to 3.{minors[-1]}"
    assert words in run.SUPPORTED and words in (app_root() / "README.md").read_text("utf-8")


def test_python_3_7_can_parse_the_script():
    assert ast.parse(Path(run.__file__).read_bytes(), feature_version=(3, 7)).body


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
