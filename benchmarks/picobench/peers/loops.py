"""The same loads through a bare forwarding loop, and through loops on two MIDI libraries."""

import shutil
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

from picobench.loads.load import Load, Notes
from picorig.firmware import IN_PINS
from picorig.settings import FOUR_BY_FOUR

_BARE = "bare"
LOOPS = (_BARE, "adafruit_midi", "tmidi")
_FOR_PIO_JACKS = ("adafruit_pio_uart", "adafruit_pioasm")
_LONGEST_SECONDS = 2


def fill_loop_drive(drive: Path, loop: str) -> None:
    """Raises ModuleNotFoundError if a package is not installed."""
    (drive / "lib").mkdir(parents=True)
    script, libraries = ("bare_loop.py", ()) if loop == _BARE else ("library_loop.py", (loop,))
    shutil.copy(Path(__file__).with_name(script), drive / "code.py")
    for name in (*libraries, *_FOR_PIO_JACKS):
        spec = find_spec(name)
        if not (spec and spec.origin):
            raise ModuleNotFoundError(f"{name} is not installed")
        source = Path(spec.origin)
        if spec.submodule_search_locations:
            shutil.copytree(source.parent, drive / "lib" / name, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copy(source, drive / "lib")


def for_loop(load: Load, loop: str) -> Load | None:
    """The load with the loop's own settings, or None if it needs more than forwarding."""
    if not isinstance(load, Notes) or load.tables != FOUR_BY_FOUR:
        return None
    sources = {IN_PINS.index(part.source) for part in load.parts if isinstance(part.source, int)}
    targets = {int(port[4:]) - 1 for part in load.parts for port in part.targets if port != "cable1"}
    # The first jack is always open, to show that the board has started.
    jacks = " ".join(map(str, sorted({0} | sources | targets)))
    keys = f'LIBRARY = "{loop}"\nJACKS = "{jacks}"\n'
    seconds = load.seconds if loop == _BARE else min(load.seconds, _LONGEST_SECONDS)
    return replace(load, tables=keys, seconds=seconds)
