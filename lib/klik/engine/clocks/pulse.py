"""A steady beat.

`ticks_ms` is a 1024 Hz counter rounded down, so its edges come up to a millisecond late, and 24
counts a second show no edge at all. Time is therefore kept in those counts, with the remainder carried so
that it does not drift. A pulse knows the edge before it, and how long after that edge it belongs.
"""

from time import monotonic_ns

from micropython import const
from supervisor import ticks_ms

from klik.engine.ports.source import KeyHolder
from klik.midi import TIMING_CLOCK
from klik.midi.keys import NO_KEYS
from klik.midi.port_names import VIRTUAL
from klik.ticks import WRAP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.engine.router import Router

COUNT = const(256)
_CYCLE_MS = const(125)  # in which the counter counts exactly...
_CYCLE_COUNTS = const(128)


def _read_counter() -> tuple[int, int]:
    """When the counter's present cycle began, by `ticks_ms`, and how many counts ago that was."""
    before = ticks_ms()
    cycles, count = divmod(monotonic_ns() * 1024 // 1_000_000_000, _CYCLE_COUNTS)
    ms = count * _CYCLE_MS // _CYCLE_COUNTS
    # `ticks_ms` starts at a multiple of 16, so this is the time that passed between the two readings.
    passed = (cycles * _CYCLE_MS + ms - before) % 16
    return (before + passed - ms) & WRAP, count


class Pulse(KeyHolder):
    """Falls due every `counts / parts` counts."""

    def __init__(self, router: "Router", index: int) -> None:
        super().__init__(router.ports.traffic, NO_KEYS)
        self._router = router
        self._index = index
        self._cycle, self._count = _read_counter()  # of the next pulse
        self._count += 1
        self._counts = self._remainder = 0
        self._parts = 1
        self.due = self._cycle
        self.wait = 0  # from the edge at which it is `due`, in 256ths of a count

    def set_period(self, counts: int, parts: int) -> None:
        """Takes effect after the pulse that is due, so there is no hiccup."""
        first = not self._counts
        self._remainder = self._remainder * parts // self._parts
        self._counts, self._parts = counts, parts
        if first:
            self.advance()

    def advance(self) -> None:
        total = self._remainder + self._counts
        self._remainder = total % self._parts
        count = self._count + total // self._parts
        self._cycle = (self._cycle + count // _CYCLE_COUNTS * _CYCLE_MS) & WRAP
        self._count = count = count % _CYCLE_COUNTS
        ms = count * _CYCLE_MS // _CYCLE_COUNTS
        self.due = (self._cycle + ms) & WRAP
        has_edge = not count or (count - 1) * _CYCLE_MS // _CYCLE_COUNTS != ms
        self.wait = self._remainder * COUNT // self._parts + (0 if has_edge else COUNT)

    def send(self, status: int, first: int = 0) -> None:
        router = self._router
        step = router.routing.clocks[self._index]
        self.traffic.sender = self
        if (step.pipes or step.branches) and router.dispatcher is not None:
            router.dispatcher.play(self, step, status, first, 0)
        for output in step.outputs:
            output.put(status, first, 0)
        if (scenes := router.plan.scene_changer) is not None and VIRTUAL + self._index in scenes.songs:
            scenes.songs[VIRTUAL + self._index].follow(status, first, 0)

    def fire(self, audible: bool) -> None:
        if audible:
            self.send(TIMING_CLOCK)
