"""Brings code into RAM, and takes it out again: a Pico's heap cannot hold all of the firmware at once.

A module may be unloaded if it keeps no state, and those that stay import it only inside functions.
"""

import gc
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import TypeVar

    Result = TypeVar("Result")

FOR_BOOT = (
    "assembly", "startup", "ports.hardware", "settings.stored", "settings.load", "settings.toml",
    "settings.tokens", "settings.encodings", "settings.fields", "settings.spelling", "settings.packing",
    "settings.lists", "settings.notations",
)  # fmt: skip
_FOR_COMMANDS = (
    "sysex.commands", "sysex.v2", "sysex.options", "sysex.older", "sysex.pipelines", "sysex.parts",
    "sysex.dump",
)  # fmt: skip


def load_one(*names: str) -> bool:
    """Import the first of these modules of `klik` that is not in RAM. False if they all are."""
    for name in names:
        if "klik." + name not in sys.modules:
            __import__("klik." + name)
            return True
    return False


def unload(*names: str) -> None:
    """Forget modules of `klik`, such as "sysex.dump". Whoever still uses one may go on doing so."""
    for name in names:
        package, _, last = ("klik." + name).rpartition(".")
        if sys.modules.pop("klik." + name, None) and hasattr(sys.modules.get(package), last):
            delattr(sys.modules[package], last)


def with_room(work: "Callable[..., Result]", *arguments: object) -> "Result":
    """Do work that may be tried twice. If the heap runs out, unload all that can be, and try again."""
    try:
        return work(*arguments)
    except MemoryError:
        unload(*FOR_BOOT + _FOR_COMMANDS)
    gc.collect()
    return work(*arguments)
