"""What the ranges in pyproject.toml promise. scripts/lowest_versions.py runs the quick tests at their lower ends."""

import ast
import io
import os
import re
import subprocess
import sys
import tomllib
import zipfile
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
import xlsxwriter
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from command import command
from pension_core import change, load_study, save_study
from scripts.lowest_versions import lowest

ROOT = Path(__file__).resolve().parent.parent
DEPENDENCIES = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
WITHIN_3_GB = """
import resource
resource.setrlimit(resource.RLIMIT_AS, (3 * 10**9, 3 * 10**9))
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
from pension_core.cli import main
main()
"""


def imported(file):
    for node in ast.walk(ast.parse(file.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.partition(".")[0]


def test_the_dependencies_are_exactly_what_is_imported():
    files = [ROOT / "app.py", *ROOT.glob("pages/**/*.py"), *ROOT.glob("pension_core/**/*.py")]
    modules = {name for file in files for name in imported(file)} - sys.stdlib_module_names - {"pages", "pension_core"}
    providers = packages_distributions()
    used = {canonicalize_name(providers[name][0]) for name in modules}
    assert used == {canonicalize_name(Requirement(text).name) for text in DEPENDENCIES}


def test_a_range_is_pinned_to_its_lower_end_and_must_have_one():
    assert lowest("numpy>=2.2,<3") == "numpy==2.2"
    assert lowest("a>=1.0.post1,<2; python_version >= '3.12'") == "a==1.0.post1; python_version >= '3.12'"
    with pytest.raises(SystemExit, match="numpy<3 has no lower bound"):
        lowest("numpy<3")


def test_a_name_like_an_array_formula_stays_text_in_the_slides_charts(tmp_path):
    changes = {"assets.0.name": "{=A1}", "simulation.paths": 512, "report.sections": ["allocation"]}
    save_study(change(load_study("us-closed-plan"), changes), tmp_path / "study.toml")
    assert command("report", tmp_path / "study.toml", "-o", tmp_path / "pack.pptx").code == 0
    with zipfile.ZipFile(tmp_path / "pack.pptx") as deck:
        books = [zipfile.ZipFile(io.BytesIO(deck.read(name))) for name in deck.namelist() if name.endswith(".xlsx")]
    assert not any(re.search(rb"<f\b", book.read("xl/worksheets/sheet1.xml")) for book in books)
    assert any(b"{=A1}" in book.read("xl/sharedStrings.xml") for book in books)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap on memory")
@pytest.mark.parametrize(
    "address",
    [
        pytest.param('r = "XFD1048576"', id="stopped by the workbook reader"),
        pytest.param("r='cv1000000'", id="within the workbook reader's limit"),
    ],
)
def test_a_cell_in_the_far_corner_is_refused_within_3_gb(address, tmp_path):
    plain = io.BytesIO()
    with xlsxwriter.Workbook(plain) as book:
        book.add_worksheet().write_row("A1", [1, 2])
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(tmp_path / "far.xlsx", "w") as far:
        for name in source.namelist():
            far.writestr(name, source.read(name).replace(b'r="B1"', address.encode()))
    words = [sys.executable, "-c", WITHIN_3_GB, "read", tmp_path / "far.xlsx"]
    settings = os.environ | {"OPENBLAS_NUM_THREADS": "1"}  # each thread's buffers count against the cap
    done = subprocess.run(words, cwd=ROOT, env=settings, capture_output=True, text=True, check=False)
    assert done.returncode == 2, done.stderr
    assert done.stderr.startswith("Error: far.xlsx cannot be read: it is damaged, or reaches to over 10,000,000")
    assert done.stderr.count("\n") == 1
