"""The firmware's catalog of pipes, on the desktop."""

import __future__

import builtins
import errno
import os
from functools import partial
from pathlib import Path
from types import CodeType
from typing import IO, Any
from unittest.mock import MagicMock, patch

from circuitklik.board.shipped import root
from circuitklik.errors import KlikError
from circuitklik.pipes.imports import PipeImports, board_modules
from klik.plugins import files
from klik.plugins.catalog import Catalog

# CircuitPython does not evaluate annotations.
_compile = partial(compile, flags=__future__.annotations.compiler_flag, dont_inherit=True)


class DesktopCatalog(Catalog):
    """The shipped pipes and those in `drive`/pipes; only the latter, where they are a whole set."""

    def __init__(self, drive: Path | None = None) -> None:
        own = drive / "pipes" if drive else None
        is_whole_set = own and os.path.isfile(own / "factory.txt")
        super().__init__(str(own if is_whole_set else root() / "pipes"))
        self._drive = drive
        self._laid_over = _pipe_files(own) if own and not is_whole_set else {}
        for name in self._laid_over:
            if not self.has(name):
                self._ids[name] = -1
                self.own.append(name)
        for _ in self.read_own():
            pass

    def path_of(self, name: str) -> str:
        return self._laid_over[name].as_posix() if name in self._laid_over else super().path_of(name)

    def load(self, name: str) -> Any:
        if name in self._loaded:  # setting up the stand-ins takes a millisecond
            return self._loaded[name]
        with board_modules(), patch.multiple(files, create=True, compile=_compile, exec=self._execute):
            return super().load(name)

    def try_out(self, name: str, stored: bytes | str) -> set[int]:
        """Build a pipe as the board will, note a failure, and return the slots that it calls."""
        called: set[int] = set()

        def call_slot(slot: int, send: object) -> object:
            called.add(slot)
            return send

        context = MagicMock(call_slot=call_slot)
        if pipe := self.load(name):
            try:
                with board_modules():
                    values = pipe.values_of(stored)
                    pipe.handles(values)
                    pipe.build(MagicMock(), context if pipe.has_context else None, values)
            except (Exception, SystemExit) as error:
                if not pipe.module["__builtins__"][
                    "__import__"
                ].may_use_hardware:  # a stand-in may be to blame
                    self.fail(name, error)
        return called

    def _execute(self, code: CodeType, module: dict[str, Any]) -> None:
        module["__builtins__"] = vars(builtins) | {"__import__": PipeImports(self._drive), "open": self.open}
        exec(code, module)

    def open(self, path: str, mode: str = "r") -> IO[Any]:
        """A file on the drive, to read. As on a board, the case of its name does not count."""
        found = self._drive
        for part in filter(None, path.lower().split("/")):
            inside = found.iterdir() if found and found.is_dir() else ()
            found = next((each for each in inside if each.name.lower() == part), None)
        if mode.strip("rbt"):
            raise OSError(errno.EROFS, "Read-only filesystem")
        if found is None:
            raise FileNotFoundError(errno.ENOENT, "No such file/directory", path)
        return found.open(mode, encoding=None if "b" in mode else "utf-8")


def _pipe_files(folder: Path) -> dict[str, Path]:
    """By the name of each pipe."""
    try:
        paths = sorted(folder.iterdir()) if folder.is_dir() else []
        pipes = (path for path in paths if path.suffix.lower() == ".py" and path.name[0] not in "._")
        return {path.stem.upper(): path for path in pipes if path.is_file()}
    except OSError as error:
        raise KlikError(f"Cannot read {error.filename}: {error.strerror}.") from error
