"""What import-linter cannot say."""

import ast
from collections import Counter

from pension_core.support.resources import app_root


def test_no_source_imports_what_another_package_keeps_private():
    root, trespasses = app_root(), []
    files = [root / "app.py", *(root / "pages").rglob("*.py"), *(root / "pension_core").rglob("*.py")]
    for file in files:
        package = list(file.relative_to(root).parent.parts)
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                for alias in node.names:
                    steps = f"{getattr(node, 'module', '')}.{alias.name}".strip(".").split(".")
                    private = [place for place, step in enumerate(steps) if step.startswith("_")]
                    if private and steps[0] in ("pages", "pension_core") and steps[: private[-1]] != package:
                        trespasses.append((file.name, ".".join(steps)))
    assert len(files) > 200 and not trespasses


def test_no_folder_of_the_source_has_more_than_24_modules():
    folders = Counter(file.parent for name in ("pages", "pension_core") for file in (app_root() / name).rglob("*.py"))
    assert max(folders.values()) <= 24, folders.most_common(1)
