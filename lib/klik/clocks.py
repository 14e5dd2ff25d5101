"""Four MIDI clocks and their time code. Clock n feeds virtual port n.

`ticks_ms` is a 1024 Hz counter rounded down, so its edges come up to a millisecond late, and 24
counts a second show no edge at all. Time is therefore kept in those counts: a pulse is never more
than half a count from where it belongs, and its remainder is carried, so it does not drift.
"""

from time import monotonic_ns

from micropython import const
from supervisor import ticks_ms

from klik.loop import Job
from klik.source import Source, no_keys
from klik.ticks import WRAP, since

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from klik.router import Router

_CYCLE_MS = const(125)  # in which the counter counts exactly...
_CYCLE_COUNTS = const(128)
_PASSES_A_COUNT = const(6)  # about; it stands in for the edge that is missing
_MOST_BEHIND_MS = const(250)  # pulses from before that are given up, not sent in a burst

# By setting: the code in the time code, frames in a second, and counts in a quarter frame as a fraction.
_RATES = {
    "24": (0, 24, 256, 24),
    "25": (1, 25, 256, 25),
    "29.97": (2, 30, 256256, 30000),
    "30": (3, 30, 256, 30),
}
_DROP_FRAME = const(2)


class Pulse(Source):
    """Falls due every `counts / parts` counts."""

    def __init__(self, clocks: "Clocks", index: int) -> None:
        super().__init__(clocks.router.panel.pool)
        self.held = clocks.no_keys
        self._router = clocks.router
        self._flow = clocks.router.flow()
        self._index = index
        now = ticks_ms()
        into_cycle = monotonic_ns() // 1_000_000 % _CYCLE_MS
        self._cycle = (now - into_cycle) & WRAP  # when the cycle of the next pulse begins
        self._count = into_cycle * _CYCLE_COUNTS // _CYCLE_MS + 1
        self._counts, self._parts, self._remainder = 0, 1, 0
        self.due = now
        self.has_edge = True

    def set_period(self, counts: int, parts: int) -> None:
        """Takes effect after the pulse that is due, so there is no hiccup."""
        first = not self._counts
        self._remainder = parts // 2 if first else self._remainder * parts // self._parts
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
        self.has_edge = not count or (count - 1) * _CYCLE_MS // _CYCLE_COUNTS != ms

    def send(self, status: int, first: int = 0) -> None:
        router = self._router
        self.pool.sender = self
        self._flow.play(self, router.network.clocks[self._index], status, first, 0)

    def fire(self, audible: bool) -> None:
        if audible:
            self.send(0xF8)


class TimeCode(Pulse):
    """Eight quarter frames carry the time of the frame in which the first was sent."""

    def __init__(self, clocks: "Clocks", index: int, rate: str) -> None:
        super().__init__(clocks, index)
        self.rate = rate
        self._code, self._frames, counts, parts = _RATES[rate]
        self._time = bytearray((0, 0, 0, self._code << 5))  # frames, seconds, minutes, hours
        self._piece = 0
        self._whole = True  # no piece of this time was given up
        self.set_period(counts, parts)

    def fire(self, audible: bool) -> None:
        piece = self._piece
        self._whole = audible and (self._whole or not piece)
        if self._whole:
            self.send(0xF1, piece << 4 | self._time[piece >> 1] >> 4 * (piece & 1) & 15)
        self._piece = (piece + 1) & 7
        if piece == 7:
            self._next_frame()
            self._next_frame()

    def _next_frame(self) -> None:
        time = self._time
        time[0] = (time[0] + 1) % self._frames
        if not time[0]:
            time[1] = (time[1] + 1) % 60
            if not time[1]:
                time[2] = (time[2] + 1) % 60
                if not time[2]:
                    time[3] = self._code << 5 | ((time[3] & 31) + 1) % 24
                if self._code == _DROP_FRAME and time[2] % 10:
                    time[0] = 2


class Clocks(Job):
    def __init__(self, router: "Router") -> None:
        super().__init__()
        self.router = router
        self.no_keys = no_keys()
        self._beats: list[Pulse | None] = [None] * 4
        self._codes: list[TimeCode | None] = [None] * 4
        self._started = [False] * 4  # a Start was sent, so a Stop is due
        self._pulses: list[Pulse] = []
        self._due = 0
        self._waited_at = -1

    def stop(self, all_of_them: bool = False) -> None:
        """Stop those that the settings have switched off, while their routes are still there."""
        for index, beat in enumerate(self._beats):
            if beat and (all_of_them or not self._setting(index, "run")):
                if self._started[index]:
                    beat.send(0xFC)
                self._beats[index] = None
            if all_of_them or not self._setting(index, "mtc"):
                self._codes[index] = None
        self._list_pulses()

    def start(self) -> None:
        """Start or retime those that the settings ask for."""
        for index in range(4):
            if self._setting(index, "run"):
                beat = self._beats[index]
                if not beat:
                    beat = self._beats[index] = Pulse(self, index)
                    self._started[index] = self._setting(index, "start_stop")
                    if self._started[index]:
                        beat.send(0xFA)
                self._started[index] = self._setting(index, "start_stop")
                beat.set_period(25600, self._setting(index, "bpm"))  # 1024 * 60 / 24, and tenths
            code, rate = self._codes[index], self._setting(index, "fps")
            if self._setting(index, "mtc") and not (code and code.rate == rate):
                self._codes[index] = TimeCode(self, index, rate)
        self._list_pulses()

    def step(self, now: int) -> "int | None":
        if (now - self._due) & WRAP > WRAP >> 1:
            return None
        waited = self._waited_at == now
        self._waited_at = now
        soonest = _MOST_BEHIND_MS
        for pulse in self._pulses:
            late = since(now, pulse.due)
            while late > _MOST_BEHIND_MS:
                pulse.fire(False)
                pulse.advance()
                late = since(now, pulse.due)
            if late > 0 or (late == 0 and (pulse.has_edge or waited)):
                pulse.fire(True)
                pulse.advance()
                late = since(now, pulse.due)
            if -late < soonest:
                soonest = -late
        self._due = (now + soonest) & WRAP
        return _PASSES_A_COUNT if soonest == 0 and not waited else None

    def idle_ms(self, now: int) -> int:
        return since(self._due, now) - 1

    def _list_pulses(self) -> None:
        self._pulses = [pulse for pulse in self._beats + self._codes if pulse]
        self._due = ticks_ms()
        self.busy = bool(self._pulses)

    def _setting(self, index: int, name: str) -> "Any":
        return self.router.settings.get("clock%d.%s" % (index + 1, name))
