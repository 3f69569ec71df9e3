"""Copies of a local user's work, so that a reload or a restart loses nothing."""

import datetime
import uuid
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from pension_core.errors import InputError
from pension_core.study.file import fingerprint, load_study, study_text
from pension_core.study.record import Study
from pension_core.support.files import write_whole
from pension_core.support.machine import data_folder
from pension_core.support.memo import digest

MOST_COPIES = 50  # that differ: each reload adds an identical one, which must not push out other work
_MOST_FILES = 500


def folder() -> Path:
    return data_folder() / "recovery"


@dataclass(frozen=True)
class Keeper:
    """Each session has its own file, so two tabs never overwrite each other.

    Its `owner` stands for a browser and the study that the server started with. Nobody is given another's copy, and a
    study file that has since been edited opens as it now is.
    """

    owner: str
    tab: str
    path: Path

    @classmethod
    def of(cls, browser: str, first: Study) -> "Keeper":
        owner, now = digest(browser, fingerprint(first)).hex()[:16], datetime.datetime.now()
        tab = uuid.uuid4().hex[:6]
        return cls(owner, tab, folder() / f"{now:%Y-%m-%d-%H%M}-{tab}-{owner}.toml")

    def recover(self, tab: str | None = None) -> Study | None:
        """The copy that an earlier session kept under the name `tab`. A new tab, with no name, gets the latest."""
        copies = [path for path in _newest_first(f"*-{self.owner}.toml") if tab in (None, path.name.split("-")[-2])]
        return load_study(copies[0]) if copies else None

    def keep(self, study: Study) -> None:
        new = not self.path.exists()
        try:
            self.path.parent.mkdir(0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"{self.path.parent} cannot be made: {error.strerror}. Set PENSION_DASHBOARD_HOME to another folder."
            ) from None
        write_whole(self.path, study_text(study).encode())
        if new:
            _remove_old_copies()


def _remove_old_copies() -> None:
    kept: set[int] = set()
    for place, path in enumerate(_newest_first("????-??-??-????-??????-*.toml")):
        with suppress(OSError):
            content = hash(path.read_bytes())
            has_room = place < _MOST_FILES if content in kept else len(kept) < MOST_COPIES
            if has_room:
                kept.add(content)
            else:
                path.unlink()


def _newest_first(pattern: str) -> list[Path]:
    dated = []
    for path in folder().glob(pattern):
        with suppress(OSError):  # another session may have just removed it
            dated.append((path.stat().st_mtime_ns, path))
    return [path for _, path in sorted(dated, reverse=True)]
