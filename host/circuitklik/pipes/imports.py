"""What a pipe may import while it is read on the desktop: what it could import on a Pico."""

import builtins
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from unittest.mock import MagicMock, patch

from circuitklik.board.shipped import LIBRARIES

# CircuitPython 10 on a Pico, by `help("modules")`. The first group really runs on the desktop.
_SHARED = """
    __future__ array binascii builtins codeop collections errno getpass hashlib io json locale math
    micropython os random re select struct sys time traceback ulab warnings zlib
"""
_BOARD_ONLY = """
    _asyncio _bleio _eve _pixelmap adafruit_bus_device adafruit_pixelbuf aesio alarm analogbufio analogio
    atexit audiobusio audiocore audiomixer audiomp3 audiopwmio audiospeed bitbangio bitmapfilter bitmaptools
    bitops board busdisplay busio countio digitalio displayio epaperdisplay floppyio fontio fourwire
    framebufferio gc gifio i2cdisplaybus i2cioexpander i2ctarget imagecapture jpegio keypad keypad_demux
    lvfontio memorymap microcontroller msgpack neopixel_write nvm onewireio paralleldisplaybus picodvi pulseio
    pwmio qrio rainbowio rgbmatrix rotaryio rp2pio rtc sdcardio sharpdisplay storage supervisor synthio
    terminalio tilepalettemapper touchio usb usb_cdc usb_hid usb_host usb_midi usb_video vectorio watchdog
"""


@contextmanager
def board_modules() -> Iterator[None]:
    """Pipes are only read here, so anything can stand in for hardware. `ulab.numpy` mirrors NumPy."""
    import numpy

    stand_ins: dict[str, Any] = dict.fromkeys(set(_BOARD_ONLY.split()) - sys.stdlib_module_names, MagicMock())
    stand_ins |= {"ulab": MagicMock(numpy=numpy), "ulab.numpy": numpy}
    hidden = {name: sys.modules[name] for name in stand_ins if name in sys.modules}
    sys.modules.update(stand_ins)
    try:
        yield
    finally:
        for name in stand_ins:
            del sys.modules[name]
        sys.modules.update(hidden)


class PipeImports:
    """One pipe's `__import__`, for use inside `board_modules`."""

    def __init__(self, drive: Path | None) -> None:
        self._folders = [drive, drive / "lib"] if drive else []
        self.may_use_hardware = False

    def __call__(
        self, name: str, scope: Any = None, local_scope: Any = None, names: Any = (), level: int = 0
    ) -> Any:
        top = name.partition(".")[0]
        is_from_c = names == []  # CPython's own code, such as NumPy's, imports through its caller
        if is_from_c or top in (*LIBRARIES, *_SHARED.split()):
            return builtins.__import__(name, scope, local_scope, names, level)
        if top in _BOARD_ONLY.split() or self._has(f"{top}.mpy", f"{top}/*.mpy"):
            self.may_use_hardware = True
            return MagicMock()
        if not self._has(f"{top}.py", f"{top}/*.py"):
            raise ImportError(f"no module named '{top}' in CircuitPython or in the drive's lib/")
        self.may_use_hardware = True
        # The drive has no room for a __pycache__.
        with patch.multiple(sys, path=[*sys.path, *map(str, self._folders)], dont_write_bytecode=True):
            return builtins.__import__(name, fromlist=names)

    def _has(self, *patterns: str) -> bool:
        return any(any(folder.glob(pattern)) for folder in self._folders for pattern in patterns)
