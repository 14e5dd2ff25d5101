"""Takes the messages and switches that scenes and controls listen to."""

from micropython import const
from supervisor import ticks_ms

from klik.engine.jobs import Job
from klik.engine.ports.route import CHANNEL, SYSTEM
from klik.midi import CENTRE, CONTROL_CHANGE, NOTE_ON, POLY_PRESSURE, PROGRAM_CHANGE, SYSEX_START
from klik.ticks import WRAP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from klik.toolkit.clock_counter import ClockCounter

    Hear = Callable[[int], None]
    """Is given a value from 0 to 127. A note or a switch gives FULL while it is down, and then 0."""

FULL = const(127)
_DEBOUNCE_MS = const(8)
_IDLE_MS = const(10)
_AGAIN_MS = const(300)


class MessageSources:
    """Those of one input."""

    def __init__(self) -> None:
        self.channel_of = CHANNEL  # for `Source.offer`
        self.songs: list[ClockCounter] = []  # that its clock moves
        self._listeners: dict[int, list[Hear]] = {}  # by status << 8 | number

    def add(self, status: int, number: int, hear: "Hear") -> None:
        """For notes, the status is that of note on. For programs, the number is 0."""
        if self.channel_of is CHANNEL:
            self.channel_of = bytearray(CHANNEL)
        for each in (status, status - 0x10) if status < POLY_PRESSURE else (status,):
            self.channel_of[each] = SYSTEM
            self._listeners.setdefault(each << 8 | number, []).append(hear)

    def take(self, status: int, first: int, second: int) -> bool:
        if status >= SYSEX_START:
            for song in self.songs:
                song.follow(status, first, second)
            return False
        if status >= PROGRAM_CHANGE:
            first, second = 0, first
        elif status < CONTROL_CHANGE:
            second = FULL if second and status >= NOTE_ON else 0
        key = status << 8 | first
        if key not in self._listeners:
            return False
        for hear in self._listeners[key]:
            hear(second)
        return True


class Button:
    """Makes presses of a source's values."""

    def __init__(self, press: "Callable[[], None]", kind: int) -> None:
        """`kind` is the source's. Every program change is a press, and so is every note on."""
        self._press, self._kind = press, kind
        self._value = self._heard_at = 0

    def hear(self, value: int) -> None:
        before, now = self._value, ticks_ms()
        # Some foot switches send 127 for each press, and nothing in between.
        is_again = value == before == FULL and (now - self._heard_at) & WRAP >= _AGAIN_MS
        self._value, self._heard_at = value, now
        is_event = self._kind == PROGRAM_CHANGE or (self._kind == NOTE_ON and value)
        if is_event or is_again or before < CENTRE <= value:
            self._press()


class Switch(Job):
    """A switch from a pin to ground. It counts as moved once it has stopped bouncing."""

    def __init__(self, is_closed: "Callable[[], bool]") -> None:
        super().__init__()
        self.listeners: list[Hear] = []
        self._is_closed = is_closed
        self._closed = is_closed()  # one that is closed from the start has not been pressed
        self._moved_at = -1

    def step(self, now: int) -> None:
        if self._is_closed() == self._closed:
            self._moved_at = -1
        elif self._moved_at < 0:
            self._moved_at = now
        elif (now - self._moved_at) & WRAP >= _DEBOUNCE_MS:
            self._closed, self._moved_at = not self._closed, -1
            for hear in self.listeners:
                hear(FULL if self._closed else 0)

    def idle_ms(self, now: int) -> int:
        return _IDLE_MS if self._moved_at < 0 else 0
