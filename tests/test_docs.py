import re
import subprocess
import sys

import pytest

from pension_core.support.resources import app_root

PAGES = [app_root() / "README.md", *sorted((app_root() / "docs").rglob("*.md"))]


def test_the_python_examples_run(tmp_path):
    examples = [
        code for page in PAGES for code in re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
    ]
    (tmp_path / "examples.py").write_text("\n".join(examples), encoding="utf-8")
    done = subprocess.run([sys.executable, "examples.py"], cwd=tmp_path, capture_output=True, text=True, check=False)
    assert len(examples) >= 3 and done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for file, heading in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.is_file(), file
        assert not heading or f"# {heading.replace('-', ' ')}\n" in target.read_text("utf-8").lower(), heading
