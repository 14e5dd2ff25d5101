"""All that knows about the heap.

A Pico 2 `is_roomy`: it loads code ahead of its use, and keeps it. A Pico cannot hold all of the firmware
at once. There, a feature's code is loaded when it is first used, by an import inside a function, and
`make_room` unloads the code that keeps no state. `ahead` and `modules` list which. A Pico 2 whose settings
all but fill it does as a Pico does from then on.
"""

import builtins
import gc
import sys

from micropython import const

from klik.memory.modules import BETWEEN_STAGES as BETWEEN_STAGES
from klik.memory.modules import BRIEFLY_USED, KEPT, UNLOADED, USED_IN_A_STAGE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator
    from typing import Any, TypeVar

    Result = TypeVar("Result")
    Task = Generator[None, None, None]
    """Long work in short steps. Wherever it yields, MIDI may flow before it goes on."""

# Bytes of free heap.
_ROOMY = const(250_000)  # at the start
_STILL_ROOMY = const(90_000)
_SHORT = const(36_000)
_TO_KEEP_RESERVES = const(28_000)
_FOR_A_STEP = const(24_000)
_TO_STAY_EDITABLE = const(18_000)  # for the code that takes a pipe out again
_BESIDE_BUS = const(17_000)
_BESIDE_BRIDGE = const(9000)  # for the code that plans routes
_PER_JACKS_ROUTES = const(700)  # while a second set is planned
_PER_REMOTE_PORT = const(2400)
_PER_BUS_LINE = const(3200)
_GAP = const(1600)  # the largest piece that loading a module needs
_SMALLEST_GAP = const(400)
_SPARE = const(256)

_MANY_SLOTS = const(6)
_DEAR_TO_RELOAD = ("klik.settings.factory",)  # it would bring the large `schema` back with it

_import = __import__
_claimed: list[list[int]] = []
_has_changed = False
is_frugal = False  # a task has run out of memory and is being tried again: leave out what only saves time
_spare = [bytes(_SPARE)]  # for unloading
_gaps: list[bytearray] = []  # pieces of the heap that only imports may use
_reserves: "list[Callable[[], bool]]" = []


def _unused() -> int:
    return int(gc.mem_free()) if hasattr(gc, "mem_free") else 1 << 29  # on the desktop there is no end to it


is_roomy = _WAS_ROOMY = _unused() > _ROOMY
_IS_A_BOARD = hasattr(gc, "mem_free")  # and not the simulator's model of one


def free() -> int:
    """Bytes of heap, after a collection, which stops everything for some milliseconds."""
    gc.collect()
    return _unused()


def load(name: str) -> "Any":
    """A module that may have been unloaded. Where it has not, this is far quicker than an import."""
    if name not in sys.modules:
        with_room(__import__, name)
    return sys.modules[name]


def load_once(name: str) -> "Any":
    """A module that a Pico lets go of as soon as its caller does, unless it was loaded before."""
    stays = is_roomy or name in sys.modules
    module = load(name)
    if not stays:
        unload(name)
    return module


def preload(group: str) -> "Task":
    """Where there is room, load one of the groups in `ahead`, a module at each step."""
    for name in getattr(load("klik.memory.ahead"), group) if is_roomy else ():
        if name not in sys.modules and _stays_roomy():
            yield
            load(name)
            yield


def before_a_change() -> "Task":
    global _has_changed
    if _IS_A_BOARD and not (_WAS_ROOMY or _has_changed):
        _has_changed = True
        with_room(load_once("klik.memory.name_table").grow)
    yield from preload("FOR_CHANGES")


def unload(name: str) -> None:
    """Forget a module. Whoever still uses it may go on doing so."""
    package, _, last = name.rpartition(".")
    if sys.modules.pop(name, None) and hasattr(sys.modules.get(package), last):
        delattr(sys.modules[package], last)


def discard(name: str) -> None:
    """Unload a module and empty it. Any one of its objects that lives on would keep all the rest.

    A stale word on the C stack is enough for that, and there are always a few.
    """
    if name in sys.modules:
        sys.modules[name].__dict__.clear()
        unload(name)


def make_room(*keeping: str) -> None:
    """Unload the code that keeps no state, but for modules that are about to be used."""
    if not _stays_roomy():
        _discard_all(BRIEFLY_USED)
        _unload_all(keeping)
        if _reserves and _unused() < (_TO_STAY_EDITABLE if keeping else _TO_KEEP_RESERVES):
            _use_a_reserve()


def keep_in_reserve(give_up: "Callable[[], bool]") -> None:
    """Name a way to free memory once the heap is all but full. It says whether it freed any."""
    _reserves.append(give_up)


def before_loading(*keeping: str) -> None:
    """Make room for a step that needs several modules, if it is short.

    Waiting for a MemoryError would leave what the step has made by then in the heap's last gaps.
    """
    if is_nearly_full():
        make_room(*keeping)


def may_be_unloaded(name: str) -> bool:
    word, package = " %s " % name, " %s " % name.rstrip("abcdefghijklmnopqrstuvwxyz_0123456789")
    return word in UNLOADED or (package in UNLOADED and word not in KEPT)


def unload_menu() -> None:
    for name in () if is_roomy else ("klik.menu.home", "klik.menu.shell", "klik.menu"):
        unload(name)


def with_room(work: "Callable[..., Result]", *arguments: object) -> "Result":
    """Do work that may be tried twice. If the heap runs out, make room and try again."""
    try:
        return work(*arguments)
    except MemoryError:
        pass
    had_gaps = bool(_gaps)
    _gaps.clear()
    if not _stays_roomy():
        _unload_all(_DEAR_TO_RELOAD)  # it empties none, as its caller may be one of them
    result = work(*arguments)
    if had_gaps:
        _keep_gaps()
    return result


def task_with_room(task: "Callable[..., Task]", *arguments: object) -> "Task":
    """As `with_room`. What it makes would be strewn all over the heap, so gaps are kept for loading code."""
    global is_frugal, is_roomy
    is_frugal = False
    tries_left = 1 if _has_changed else 2
    while True:
        if tries_left or (_has_changed and _reserves):  # they are the last thing to be used up
            _keep_gaps()
        try:
            yield from stage(task, *arguments)
            return
        except MemoryError:
            if tries_left:
                tries_left -= 1
            elif not _use_a_reserve():
                raise
        finally:
            _gaps.clear()
        is_frugal, is_roomy = True, False
        make_room()
        yield


def stage(task: "Callable[..., Task]", *arguments: object) -> "Task":
    """Run a part of a longer task. If room is short, its code then makes way for that of the next part."""
    # A finished generator keeps its variables, and this frame would keep the generator if it touched it.
    running = [task(*arguments)]
    try:
        while _step(running):
            yield
    finally:
        running.clear()
        _discard_all(USED_IN_A_STAGE)
    if is_short():
        make_room(*BETWEEN_STAGES)


def is_short() -> bool:
    """Whether it is worth giving up what can be read again later."""
    return not _stays_roomy() and (_WAS_ROOMY or _has_less_than(_SHORT))


def is_nearly_full() -> bool:
    """Whether it is worth making a table smaller than usual."""
    return not is_roomy and _has_less_than(_FOR_A_STEP)


def stays_editable() -> bool:
    """Whether enough is left for a later change to take something out again."""
    if _has_less_than(_TO_STAY_EDITABLE):
        make_room()
    while _has_less_than(_TO_STAY_EDITABLE):
        if not _use_a_reserve():
            return False
    return True


def require_spare() -> None:
    """Raise MemoryError unless a little is left, as what fits must leave room for the console."""
    with_room(lambda: [bytes(500) for _ in range(4)])


def bus_jacks_that_fit(lines: int) -> int:
    """For how many more there is room, on a master that listens to so many followers."""
    return _ports_that_fit(_BESIDE_BUS + _PER_BUS_LINE * lines)


def bridge_cables_that_fit(jacks: int) -> int:
    return _ports_that_fit(_BESIDE_BRIDGE + _PER_JACKS_ROUTES * max(jacks, 5))


def backlog_share(inputs_with_slots: int) -> float:
    """How much of the usual room for waiting messages there is. On a Pico, many slots take most of it."""
    return 1 if is_roomy or inputs_with_slots < _MANY_SLOTS else 1 / 3


def grow_heap() -> None:
    """Call it first of all. Left to itself, the heap grows in steps, with many collections before each.

    What is loaded before it must fit into 16 KB, or a third step splits a Pico's heap and costs it 2 KB.
    """
    _claim(330_000 if is_roomy else 110_000)


def finish_heap() -> None:
    """Call it once the ports are open. A Pico's last 33 KB lie in two pieces, of which `free` counts one."""
    if not is_roomy:
        _claim(16_800, 16_800)


def end_start_up(*made_once: object) -> None:
    """On a Pico, free what only the start needs, with the constructors of these objects' classes."""
    global backlog_share, grow_heap, finish_heap, _claim
    if not is_roomy:
        del backlog_share, grow_heap, finish_heap, _claim
        if _IS_A_BOARD:
            builtins.__import__ = _import_into_gaps  # type: ignore[assignment]
        for each in made_once:
            type(each).__init__ = None  # type: ignore[assignment, method-assign]


def _stays_roomy() -> bool:
    global is_roomy
    is_roomy = is_roomy and not _has_less_than(_STILL_ROOMY)
    return is_roomy


def _ports_that_fit(beside: int) -> int:
    make_room()
    return max(0, (_unused() - beside) // _PER_REMOTE_PORT)


def _use_a_reserve() -> bool:
    for give_up in _reserves:
        if give_up():
            _reserves.remove(give_up)
            return True
    return False


def _unload_all(keeping: tuple[str, ...]) -> None:
    """The heap may be full, so it needs next to none of it."""
    _spare.clear()
    for name in list(sys.modules):
        if may_be_unloaded(name) and name not in keeping:
            unload(name)
    gc.collect()
    try:
        _spare.append(bytes(_SPARE))
    except MemoryError:
        pass  # whoever needs the room may do with smaller pieces


def _discard_all(names: tuple[str, ...]) -> None:
    for name in () if is_roomy else names:
        discard(name)


def _keep_gaps() -> None:
    size, wanted = _GAP, 2 * _GAP if _IS_A_BOARD and not (is_roomy or _gaps) else 0
    while wanted > 0 and size >= _SMALLEST_GAP:
        try:
            _gaps.append(bytearray(size))
            wanted -= size
        except MemoryError:
            size //= 2


def _import_into_gaps(name: str, *rest: "Any") -> "Any":
    if not _gaps or name in sys.modules:
        return _import(name, *rest)
    _gaps.clear()
    module = _import(name, *rest)
    _keep_gaps()
    return module


def _step(running: "list[Task]") -> bool:
    for _ in running[0]:
        return True
    return False


def _has_less_than(size: int) -> bool:
    return _unused() < size and free() < size  # the first test spares a collection where it can


def _claim(*sizes: int) -> None:
    """Have the heap take pieces of these sizes from the free RAM, and keep them."""
    pieces = []
    try:
        for size in sizes:
            pieces.append([0] * 50 * (size // 200))
    except MemoryError:
        pass
    for piece in pieces:
        del piece[24:]
        for _ in range(12):  # each halves the list's room where it is, and so it keeps that piece
            piece.pop()
    _claimed.extend(pieces)
