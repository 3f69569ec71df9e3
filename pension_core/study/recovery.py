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

MOST_COPIES = 50


def folder() -> Path:
    return data_folder() / "recovery"


@dataclass(frozen=True)
class Keeper:
    """Each session has its own file, so two tabs never overwrite each other.

    Its `owner` stands for a browser and the study that the server started with. Nobody is given another's copy, and a
    study file that has since been edited opens as it now is.
    """

    owner: str
    path: Path

    @classmethod
    def of(cls, browser: str, first: Study) -> "Keeper":
        owner, now = digest(browser, fingerprint(first)).hex()[:16], datetime.datetime.now()
        return cls(owner, folder() / f"{now:%Y-%m-%d-%H%M}-{uuid.uuid4().hex[:6]}-{owner}.toml")

    def latest(self) -> Study | None:
        copies = _newest_first(f"*-{self.owner}.toml")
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
        for old in _newest_first("????-??-??-????-??????-*.toml")[MOST_COPIES:] if new else ():
            with suppress(OSError):
                old.unlink()


def _newest_first(pattern: str) -> list[Path]:
    dated = []
    for path in folder().glob(pattern):
        with suppress(OSError):  # another session may have just removed it
            dated.append((path.stat().st_mtime_ns, path))
    return [path for _, path in sorted(dated, reverse=True)]
