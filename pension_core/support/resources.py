"""Where the files that ship with the product are."""

from pathlib import Path

DEFAULT_EXAMPLE = "japan-corporate"


def app_root() -> Path:
    """The folder that holds app.py, pages/, assets/ and .streamlit/: inside the package in a wheel, else beside it."""
    package = Path(__file__).resolve().parents[1]
    packaged = package / "_app"
    return packaged if (packaged / "app.py").is_file() else package.parent
