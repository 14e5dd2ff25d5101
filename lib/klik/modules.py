"""Brings code into RAM, and takes it out again: a Pico's heap cannot hold all of the firmware at once.

A module may be unloaded if it keeps no state, and those that stay import it only inside functions.
"""

import gc
import sys

from micropython import const

from klik import AS_WRITTEN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator
    from typing import TypeVar

    Result = TypeVar("Result")
    Task = Generator[None, None, None]
    """Work that never pauses. It is a generator so that its frame lies on the heap, not the 2 KB stack."""

# What each job needs, for those who import it ahead with `load_one`. Large imports come first.
FOR_NOTES = "walker notes flow handover"
FOR_PIPES = "pipe slots.declaration"
FOR_SLOTS = FOR_NOTES + " slots.network slots.chain slots.workshop " + FOR_PIPES
FOR_CHANGES = "settings.rules changing saver"
FOR_FLASH = "settings.packing settings.log settings.flash"
FOR_BRIDGE = "ports.frames ports.lane ports.link ports.answerer ports.bridge " + FOR_NOTES

# Bytes of free heap.
ROOMY = const(36_000)  # with less, pipes shed their parameters
TO_BROWSE_PIPES = const(20_000)  # with less, pipes that were only looked at make way
TO_STAY_EDITABLE = const(16_000)  # to compile the code that takes a pipe out again
BESIDE_BUS = const(12_000)
BESIDE_BRIDGE = const(10_000)  # for a second set of plans; half may lie in pieces too small to use
PER_BUS_LINE = const(3200)
PER_REMOTE_PORT = const(2400)  # a cable of the bridge, or a jack of the bus

# What may go, by the start of its name; and of that, what stays as it holds state or is held by what does.
_PASSING = (
    "klik.assembly",
    "klik.changing",
    "klik.identity",
    "klik.ports.hardware",
    "klik.ports.pio_programs",
    "klik.settings.",
    "klik.slots.context",
    "klik.slots.inspection",
    "klik.slots.wording",
    "klik.sysex.",
    "klik.words",
)
_RESIDENT = ("model", "schema", "protocol", "reader", "session")

_GAP = const(1400)  # the compiler's stack and the code of a large function each need one
_GAPS = const(3)

_gaps: list[bytearray] = []
_footholds: list[list[int]] = []
many_names = AS_WRITTEN and hasattr(gc, "mem_free")
"""More may be imported than CircuitPython's table of names has room for."""
on_progress: "Callable[[], None] | None" = None
"""Feeds the watchdog: many imports, pipes and chains in a row take longer than it waits."""


def load_one(names: str = "") -> bool:
    """Import the first of these modules of `klik` that is not in RAM. False if they all are."""
    global many_names
    if many_names:
        many_names = False
        from klik.name_table import grow

        grow()
        unload("name_table")
    for name in names.split():
        if "klik." + name not in sys.modules:
            tidy()
            with_room(__import__, "klik." + name)
            return True
    return False


def unload(*names: str) -> None:
    """Forget modules of `klik`, such as "sysex.dump". Whoever still uses one may go on doing so."""
    for name in names:
        package, _, last = ("klik." + name).rpartition(".")
        if sys.modules.pop("klik." + name, None) and hasattr(sys.modules.get(package), last):
            delattr(sys.modules[package], last)


def claim(size: int, pieces: int = 1) -> None:
    """Have the heap take pieces of this size from the free RAM, and keep them."""
    taken = []
    try:
        for _ in range(pieces):
            taken.append([0] * (size // 4))
    except MemoryError:
        pass
    for foothold in taken:
        del foothold[24:]
        for _ in range(12):  # each halves the list's room where it is, and so it keeps that piece
            foothold.pop()
    _footholds.extend(taken)


def free() -> int:
    """Bytes of heap. On the desktop there is no end to it."""
    if not hasattr(gc, "mem_free"):
        return 1 << 29
    gc.collect()
    return int(gc.mem_free())


def tidy() -> None:
    """Call it before making what is to stay, which would otherwise leave the heap no gap to compile in.

    The heap hands out its lowest gap. So this clears the garbage away, and holds the highest gaps
    until `make_room`.
    """
    if on_progress:
        on_progress()
    if is_short(ROOMY) and not _gaps:
        try:
            for _ in range(ROOMY // _GAP):
                _gaps.append(bytearray(_GAP))
        except MemoryError:
            pass
        del _gaps[:-_GAPS]
        gc.collect()


def is_short(size: int) -> bool:
    """Whether less is free. It spares the loop a collection where it can."""
    return hasattr(gc, "mem_free") and gc.mem_free() < size and free() < size


def has_room(size: int) -> bool:
    if is_short(size):
        make_room()
        return not is_short(size)
    return True


def make_room() -> None:
    _gaps.clear()
    for module in list(sys.modules):
        if module.startswith(_PASSING) and not module.endswith(_RESIDENT):
            unload(module[5:])
    gc.collect()


def with_room(work: "Callable[..., Result]", *arguments: object) -> "Result":
    """Do work that may be tried twice. If the heap runs out, unload all that can be, and try again."""
    try:
        return work(*arguments)
    except MemoryError:
        pass
    make_room()
    return work(*arguments)


def task_with_room(task: "Callable[..., Task]", *arguments: object) -> "Task":
    """As `with_room`."""
    try:
        yield from task(*arguments)
        return
    except MemoryError:
        pass
    make_room()
    yield from task(*arguments)


def finish(task: "Task") -> None:
    for _ in task:
        pass
