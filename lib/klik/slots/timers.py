"""The messages that pipes send later, and the releases that they have yet to be shown."""

from micropython import const
from supervisor import ticks_ms

from klik.loop import Job
from klik.midi import NO_KEY, is_press, key_of
from klik.ticks import WRAP, since

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.flow import Flow
    from klik.slots.players import Keyboard, Player, Usher

_EVENTS = const(161)  # event 0 means none
_PER_STEP = const(4)


class Timers(Job):
    """Events in parallel tables, chained by time."""

    def __init__(self, flow: "Flow") -> None:
        super().__init__()
        self._flow = flow
        self._due = [0] * _EVENTS
        self._messages = [0] * _EVENTS
        self._players: list[Player | None] = [None] * _EVENTS
        self._following = bytearray((event + 1) % _EVENTS for event in range(_EVENTS))
        self._following[0] = 0  # the first that is due
        self._first_free = 1
        self._newest = 0
        self._played: Keyboard | None = None
        self._reminded: Keyboard | None = None
        self._lost_release = False

    def add(self, ms: int, player: "Player", message: int) -> None:
        due = (ticks_ms() + ms) & WRAP
        if not (self._first_free or self._make_room(message)):
            return
        following, times = self._following, self._due
        # Most messages are due no sooner than the last one, so the search starts there if it can.
        before = self._newest if since(due, times[self._newest]) >= 0 else 0
        while (after := following[before]) and (due - times[after]) & WRAP < WRAP >> 1:
            before = after
        self._newest = event = self._first_free
        self._first_free = following[event]
        following[before], following[event] = event, after
        times[event] = due
        self._messages[event] = message
        self._players[event] = player
        self.busy = True

    def remind(self, usher: "Usher") -> None:
        if not usher.is_listed:
            usher.is_listed = self.busy = True
            usher.following, self._reminded = self._reminded, usher

    def step(self, now: int) -> None:
        self._show_releases()
        if self._lost_release:
            self.silence(True)
        following = self._following
        for _ in range(_PER_STEP):
            event = following[0]
            player, message = self._players[event], self._messages[event]
            if not player or since(now, self._due[event]) < 0:
                break
            self._drop_after(0)
            if not player.is_listed:
                player.is_listed = True
                player.following, self._played = self._played, player
            self._flow.first_tag = message & 0x1F000000
            player.play(message >> 16 & 0xFF, message >> 8 & 0x7F, message & 0x7F)
            self._flow.first_tag = 0
        self.busy = following[0] != 0 or self._lost_release or self._reminded is not None

    def idle_ms(self, now: int) -> int:
        first = self._following[0]
        return since(self._due[first], now) - 1 if first and not (self._reminded or self._lost_release) else 0

    def silence(self, everywhere: bool) -> None:
        """Release what pipes have played, and forget what they were going to: all, or those out of use."""
        kept = None
        while player := self._played:
            self._played = player.following
            if everywhere or not player.chain.in_use:
                player.is_listed, player.following = False, None
                player.lift_keys()
            else:
                player.following, kept = kept, player
        self._played = kept
        self._show_releases()
        before = 0
        while player := self._players[self._following[before]]:
            if everywhere or not player.chain.in_use:
                self._drop_after(before)
            else:
                before = self._following[before]
        self._lost_release = self._lost_release and not everywhere

    def _show_releases(self) -> None:
        while usher := self._reminded:
            self._reminded = usher.following
            usher.is_listed, usher.following = False, None
            if usher.owed:
                usher.lift_keys()
                usher.owed = 0

    def _make_room(self, message: int) -> bool:
        """A release takes the place of the last message that is none; failing that, all notes must end."""
        self._flow.hit_limit()
        if not _is_release(message):
            return False
        before, last = 0, -1
        while event := self._following[before]:
            if not _is_release(self._messages[event]):
                last = before
            before = event
        if last < 0:
            self._lost_release = True
            return False
        self._drop_after(last)
        return True

    def _drop_after(self, before: int) -> None:
        following = self._following
        event = following[before]
        following[before], following[event] = following[event], self._first_free
        self._first_free = event
        self._players[event] = None
        if event == self._newest:
            self._newest = 0


def _is_release(message: int) -> bool:
    status = message >> 16 & 0xFF
    return key_of(status, message >> 8 & 0x7F) != NO_KEY and not is_press(status, message & 0x7F)
