"""The firmware's catalog of pipes, on the desktop."""

import __future__

import atexit
import builtins
import errno
import shutil
import tempfile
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
        super().__init__(str(_folder(drive)))
        self._drive = drive
        for _ in self.read_own():
            pass

    def load(self, name: str) -> Any:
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
        module["__builtins__"] = vars(builtins) | {"__import__": PipeImports(self._drive), "open": self._open}
        exec(code, module)

    def _open(self, path: str, mode: str = "r") -> IO[Any]:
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


def _folder(drive: Path | None) -> Path:
    shipped = root() / "pipes"
    try:
        if drive is None or not (drive / "pipes").is_dir():
            return shipped
        if (drive / "pipes/factory.txt").is_file():
            return drive / "pipes"
        both = Path(tempfile.mkdtemp(prefix="klik-pipes-"))
        atexit.register(shutil.rmtree, both, ignore_errors=True)
        own = [path for path in (drive / "pipes").iterdir() if path.suffix.lower() == ".py"]
        for path in {path.name.lower(): path for path in [*shipped.iterdir(), *own]}.values():
            if path.is_file():
                shutil.copyfile(path, both / path.name)
    except OSError as error:
        raise KlikError(f"Cannot read {error.filename}: {error.strerror}.") from error
    return both
