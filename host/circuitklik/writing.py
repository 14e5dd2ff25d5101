"""Writes a file whole or not at all."""

import contextlib
import os
from pathlib import Path

from circuitklik.errors import KlikError


def write_whole(path: Path, data: bytes) -> None:
    """If anything fails, a file that was at `path` stays as it was."""
    target = Path(os.path.realpath(path))
    draft = target.parent / f".klik-{os.getpid()}.tmp"
    try:
        if target.exists() and not target.is_file():
            raise KlikError(f"Cannot write {path}: it is not a plain file.")
        with draft.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise KlikError(f"Cannot write {path}: {error.strerror}.") from error
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
