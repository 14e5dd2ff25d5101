"""The firmware's catalog of pipes, on the desktop."""

import atexit
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from unittest.mock import MagicMock, patch

from circuitklik.drive import root
from circuitklik.errors import KlikError
from klik.slots.catalog import Catalog

# A user's pipe may import these. It is only read here, so anything can stand in for them.
_BOARD_MODULES = (
    "analogio board busio digitalio keypad microcontroller pwmio rotaryio supervisor touchio usb_hid usb_midi"
)


class DesktopCatalog(Catalog):
    """The shipped pipes and those in `drive`/pipes; only the latter, where they are a whole set."""

    def __init__(self, drive: Path | None = None) -> None:
        super().__init__(str(_folder(drive)))
        self._libraries = [str(drive / "lib")] if drive else []
        self.read_own()

    def load(self, name: str) -> Any:
        # A pipe may import from the drive's lib/, which has no room for a __pycache__.
        path = sys.path + self._libraries
        with board_modules(), patch.multiple(sys, path=path, dont_write_bytecode=True):
            return super().load(name)


@contextmanager
def board_modules() -> Iterator[None]:
    """Let a pipe import what CircuitPython has. `ulab.numpy` mirrors NumPy."""
    import numpy

    stand_ins: dict[str, Any] = dict.fromkeys(_BOARD_MODULES.split(), MagicMock())
    stand_ins |= {"ulab": MagicMock(numpy=numpy), "ulab.numpy": numpy}
    hidden = {name: sys.modules[name] for name in stand_ins if name in sys.modules}
    sys.modules.update(stand_ins)
    try:
        yield
    finally:
        for name in stand_ins:
            del sys.modules[name]
        sys.modules.update(hidden)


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
