"""A board's private copy of CIRCUITPY, in memory. Like FAT, it ignores letter case."""

import errno
import io
import os
import posixpath
from collections.abc import Callable, Mapping
from functools import lru_cache, partial
from pathlib import Path

from circuitklik.board.shipped import FIRMWARE, SCRIPTS, read_shipped
from circuitklik.errors import KlikError

CAPACITY = 1024 * 1024
_NO_SUCH_FILE = "No such file/directory"


class _WrittenFile(io.BytesIO):
    def __init__(self, data: bytes, store: Callable[[bytes], None]) -> None:
        super().__init__(data)
        self._store = store

    def flush(self) -> None:
        self._store(self.getvalue())

    def close(self) -> None:
        if not self.closed:
            self.flush()
        super().close()


class Files:
    def __init__(self, contents: Mapping[str, bytes]) -> None:
        self._data: dict[str, bytes] = {}
        self._folders: dict[str, dict[str, str]] = {"/": {}}
        for name, data in contents.items():
            self.write(name, data)

    def is_file(self, path: str) -> bool:
        return _key(path) in self._data

    def is_folder(self, path: str) -> bool:
        return _key(path) in self._folders

    def read(self, path: str) -> bytes:
        if not self.is_file(path):
            raise OSError(errno.ENOENT, f"{_NO_SUCH_FILE}: {path}")
        return self._data[_key(path)]

    def names(self, folder: str) -> list[str]:
        if not self.is_folder(folder):
            raise OSError(errno.ENOENT, _NO_SUCH_FILE)
        return list(self._folders[_key(folder)].values())

    def write(self, path: str, data: bytes) -> None:
        steps = _steps(path)
        if self.is_folder(path) or not self._data.keys().isdisjoint(steps):
            raise KlikError(f"cannot save {path!r}: a folder and a file would have the same name")
        for folder, name in steps.items():
            self._folders.setdefault(folder, {}).setdefault(name.lower(), name)
        self._data[_key(path)] = data

    def open_for_writing(self, path: str, mode: str) -> io.BytesIO:
        keeps = "r" in mode or ("a" in mode and self.is_file(path))
        file = _WrittenFile(self.read(path) if keeps else b"", partial(self.write, path))
        file.seek(0, io.SEEK_END if "a" in mode else io.SEEK_SET)
        return file

    def remove(self, path: str) -> None:
        folder, name = posixpath.split(_key(path))
        del self._data[_key(path)], self._folders[folder][name]


def read_drive(folder: Path | None) -> dict[str, bytes]:
    """The shipped files with `folder` laid over them, or `folder` alone if it has the firmware's source.

    The simulator cannot run .mpy files, so the shipped source stands in for a compiled firmware.
    """
    own = {} if folder is None else _read_folder(folder)
    if any(name.startswith(FIRMWARE) and name.endswith(".mpy") for name in own):
        own = {name: data for name, data in own.items() if not name.startswith((FIRMWARE, *SCRIPTS))}
    return own if any(name.lower() == "code.py" for name in own) else read_shipped() | own


def _read_folder(folder: Path) -> dict[str, bytes]:
    if not folder.is_dir():
        raise KlikError(f"{folder} is not a folder: give --drive one that holds settings.toml or pipes/.")
    contents = {}
    try:
        for path in _reachable(folder):
            if path.stat().st_size > CAPACITY:
                raise KlikError(f"{path} is larger than a Pico's drive: move it out of {folder}.")
            contents[path.relative_to(folder).as_posix()] = path.read_bytes()
    except OSError as error:
        raise KlikError(f"Cannot read {error.filename}: {error.strerror}.") from error
    return contents


def _reachable(folder: Path) -> list[Path]:
    """Hidden folders are left out, so that a checkout with its .git and .venv can serve as a drive."""
    found = []
    for parent, folders, names in os.walk(folder, followlinks=True):
        folders[:] = sorted(name for name in folders if name[0] != "." and name != "__pycache__")
        found += [Path(parent, name) for name in sorted(names)]
    return [path for path in found if path.is_file()]


def _absolute(path: str) -> str:
    return posixpath.normpath("/" + path.lstrip("/"))


@lru_cache(maxsize=4096)
def _steps(path: str) -> Mapping[str, str]:
    """The key of each folder on the way to a file, with the name that the path takes in it."""
    parts = _absolute(path).split("/")[1:]
    return {"/" + "/".join(parts[:depth]).lower(): name for depth, name in enumerate(parts)}


@lru_cache(maxsize=4096)
def _key(path: str) -> str:
    return _absolute(path).lower()
