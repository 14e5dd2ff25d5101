"""Brings code into RAM, and takes it out again: a Pico's heap cannot hold all of the firmware at once.

A module may be unloaded if it keeps no state, and those that stay import it only inside functions.
"""

import gc
import sys

from klik import AS_WRITTEN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import TypeVar

    Result = TypeVar("Result")

# All of `klik.settings` and `klik.sysex` may go, but for what holds state or is held by what does.
_RESIDENT = ("settings.model", "settings.schema", "sysex.protocol", "sysex.reader", "sysex.session")
_PASSING = (
    "assembly",
    "startup",
    "words",
    "ports.hardware",
    "slots.wording",
    "slots.inspection",
    "ports.pio_programs",
)

footholds: list[list[int]] = []
many_names = AS_WRITTEN and hasattr(gc, "mem_free")
"""More may be imported than CircuitPython's table of names has room for."""


def load_one(*names: str) -> bool:
    """Import the first of these modules of `klik` that is not in RAM. False if they all are."""
    global many_names
    if many_names:
        many_names = False
        from klik.name_table import grow

        grow()
        unload("name_table")
    for name in names:
        if "klik." + name not in sys.modules:
            with_room(__import__, "klik." + name)
            return True
    return False


def unload(*names: str) -> None:
    """Forget modules of `klik`, such as "sysex.dump". Whoever still uses one may go on doing so."""
    for name in names:
        package, _, last = ("klik." + name).rpartition(".")
        if sys.modules.pop("klik." + name, None) and hasattr(sys.modules.get(package), last):
            delattr(sys.modules[package], last)


def free() -> int:
    """Bytes of heap. On the desktop there is no end to it."""
    if not hasattr(gc, "mem_free"):
        return 1 << 29
    gc.collect()
    return int(gc.mem_free())


def is_short(size: int) -> bool:
    """Whether less is free. It spares the loop a collection where it can."""
    return hasattr(gc, "mem_free") and gc.mem_free() < size and free() < size


def has_room(size: int) -> bool:
    if is_short(size):
        make_room()
        return not is_short(size)
    return True


def make_room() -> None:
    for module in list(sys.modules):
        name = module[5:] if module.startswith("klik.") else ""
        if name in _PASSING or (name.startswith(("settings.", "sysex.")) and name not in _RESIDENT):
            unload(name)
    gc.collect()


def with_room(work: "Callable[..., Result]", *arguments: object) -> "Result":
    """Do work that may be tried twice. If the heap runs out, unload all that can be, and try again."""
    try:
        return work(*arguments)
    except MemoryError:
        pass
    make_room()
    return work(*arguments)
