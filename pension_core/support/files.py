"""Writing a file without any risk to an earlier one."""

import os
import uuid
from pathlib import Path

from pension_core.errors import InputError


def write_whole(path: str | os.PathLike[str], content: bytes) -> None:
    """Write beside the file and then take its place, so that a failure leaves nothing half written."""
    target = Path(os.path.realpath(path))
    draft = target.parent / f".{uuid.uuid4().hex}.part"
    try:
        try:
            with draft.open("xb") as stream:
                stream.write(content)
                stream.flush()
                os.fsync(stream.fileno())
            if target.is_file():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}. Choose another name or folder.") from None
