"""The settings.toml on a drive that other programs may write to, and that may go away."""

import itertools
import os
from pathlib import Path

from circuitklik.board import circuitpy
from circuitklik.errors import KlikError
from circuitklik.midi.files import read_bytes
from circuitklik.writing import write_whole
from klik.settings.reader import LARGEST_FILE

FILE = "settings.toml"


class ChangedError(KlikError):
    """The file is not the one that was expected. It now holds `found`, or with None is gone."""

    def __init__(self, path: Path, found: bytes | None) -> None:
        super().__init__(f"{path} was {'removed' if found is None else 'changed'} since it was opened.")
        self.found = found


class Drive:
    def __init__(self, folder: Path) -> None:
        if not os.path.isdir(folder):
            raise KlikError(f"{folder} is not a folder: name the board's drive, or any folder.")
        self.folder = folder.resolve()
        self.path = self.folder / FILE
        self.board_id = circuitpy.board_id(self.folder)
        self._is_mounted = os.path.ismount(self.folder)

    def read(self) -> bytes | None:
        """None if there is no such file. A drive that was unplugged may leave an empty folder behind."""
        is_unmounted = self._is_mounted and not os.path.ismount(self.folder)
        is_emptied = self.board_id and not circuitpy.board_id(self.folder)
        if is_unmounted or is_emptied or not os.path.isdir(self.folder):
            raise KlikError(f"{self.folder} has gone: plug the board in again.")
        return read_bytes(self.path) if os.path.exists(self.path) else None

    def write(self, data: bytes, over: bytes | None, keep_old: bool = False) -> Path | None:
        """Replace the file, if it still holds `over`. With `keep_old`, returns where that is kept."""
        if len(data) > LARGEST_FILE:
            raise KlikError(f"It is over the {LARGEST_FILE // 1024} KB that a board reads: shorten it.")
        found = self.read()
        if found != over:
            raise ChangedError(self.path, found)
        if not Path(os.path.realpath(self.path)).is_relative_to(self.folder):
            raise KlikError(
                f"{self.path} is a link to a file elsewhere: run klik edit on that file's folder."
            )
        copy = None
        if keep_old and found is not None:
            write_whole(copy := self._free_name(), found)
        write_whole(self.path, data)
        return copy

    def _free_name(self) -> Path:
        names = (self.folder / f"settings-{number}.toml.bak" for number in itertools.count(1))
        return next(name for name in names if not os.path.lexists(name))
