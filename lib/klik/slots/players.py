"""Notes that a pipe plays by itself, now or later.

Such a pipe is a keyboard of its own: each release goes where its press went, whatever pipes follow.
"""

from micropython import const

from klik.flow import Flow
from klik.loop import Job
from klik.midi import NO_KEY, is_press, key_of
from klik.node import Node
from klik.source import Source, no_keys
from klik.ticks import WRAP, since

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable

_EVENTS = const(160)  # event 0 means none
_KEPT_FOR_RELEASES = const(48)
_PER_STEP = const(4)
LONGEST_DELAY_MS = const(3_600_000)


class Player(Source):
    """Stands between a pipe and the `node` that follows it."""

    def __init__(self, flow: Flow, timers: "Timers", node: Node) -> None:
        super().__init__(flow.pool)
        self.node = node
        self.has_keys = False
        self.following: Player | None = None  # among those that have played
        self.has_played = False
        self._flow = flow
        self._timers = timers
        self._unasked: array[int] | None = None  # keys that the pipe pressed though none was played

    def prepare(self) -> None:
        if not self.has_keys:
            self.held = no_keys()
            self.has_keys = True

    def send(self, status: int, first: int, second: int) -> None:
        flow = self._flow
        if not flow.pressing or self._unasked:
            flow.check(status, first, second)
            key = key_of(status, first)
            if key != NO_KEY and self._is_own(key, 1 << (status & 15), is_press(status, second)):
                self.later(0, status, first, second)
                return
        flow.push(self.node, status, first, second)

    def later(self, ms: int, status: int, first: int, second: int) -> None:
        self._flow.check(status, first, second)
        if status == 0xF0 or not 0 <= ms <= LONGEST_DELAY_MS:
            raise ValueError("later takes a short message, and 0 to %d ms" % LONGEST_DELAY_MS)
        self._timers.add(ms, self, self._flow.tag | status << 16 | first << 8 | second)

    def play(self, status: int, first: int, second: int) -> None:
        self._flow.pool.sender = self
        self._flow.play(self, self.node, status, first, second)

    def _is_own(self, key: int, bit: int, pressed: bool) -> bool:
        if pressed and not self._flow.pressing:
            self.prepare()
            self._unasked = self._unasked or no_keys()
            self._unasked[key] |= bit
            return True
        if not pressed and self._unasked and self._unasked[key] & bit:
            self._unasked[key] ^= bit
            return True
        return False


class Timers(Job):
    """The messages that wait, chained by time."""

    def __init__(self, flow: Flow, clock: "Callable[[], int]") -> None:
        super().__init__()
        self._flow = flow
        self._clock = clock
        self._due = [0] * _EVENTS
        self._messages = [0] * _EVENTS
        self._players: list[Player | None] = [None] * _EVENTS
        self._following = bytearray((event + 1) % _EVENTS for event in range(_EVENTS))
        self._first = 0
        self._first_free = 1
        self._free = _EVENTS - 1
        self._played: Player | None = None
        self._lost_release = False

    def add(self, ms: int, player: Player, message: int) -> None:
        status = message >> 16 & 0xFF
        releases = key_of(status, message >> 8 & 0x7F) != NO_KEY and not is_press(status, message & 0x7F)
        due = (self._clock() + ms) & WRAP
        if self._free <= (0 if releases else _KEPT_FOR_RELEASES):
            self._lost_release = self._lost_release or releases
            self._flow.hit_limit()
            return
        following, times = self._following, self._due
        event = self._first_free
        self._first_free = following[event]
        self._free -= 1
        times[event] = due
        self._messages[event] = message
        self._players[event] = player
        before, after = 0, self._first
        while after and (due - times[after]) & WRAP < WRAP >> 1:
            before, after = after, following[after]
        following[event] = after
        if before:
            following[before] = event
        else:
            self._first = event
        self.busy = True

    def step(self, now: int) -> None:
        if self._lost_release:
            self.silence()
        for _ in range(_PER_STEP):
            event = self._first
            if not event or since(now, self._due[event]) < 0:
                break
            player, message = self._players[event], self._messages[event]
            self._drop_first()
            if player:
                if not player.has_played:
                    player.has_played = True
                    player.following, self._played = self._played, player
                self._flow.first_tag = message & 0x1F000000
                player.play(message >> 16 & 0xFF, message >> 8 & 0x7F, message & 0x7F)
                self._flow.first_tag = 0
        self.busy = self._first != 0 or self._lost_release

    def idle_ms(self, now: int) -> int:
        return since(self._due[self._first], now) - 1 if self._first else 0

    def silence(self) -> None:
        """Release what the pipes have played, and forget what they were going to."""
        while player := self._played:
            self._played, player.following = player.following, None
            player.has_played = False
            player.each_held(player.play)
        while self._first:
            self._drop_first()
        self._lost_release = False

    def _drop_first(self) -> None:
        event = self._first
        self._first = self._following[event]
        self._following[event] = self._first_free
        self._first_free = event
        self._free += 1
        self._players[event] = None
