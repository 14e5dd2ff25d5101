"""What pipes have left to be done later: messages to send, timers to fire, and notes of their own to end."""

from micropython import const
from supervisor import ticks_ms

from klik import memory
from klik.engine.jobs import Job
from klik.midi import NOTE_OFF
from klik.midi.keys import is_release
from klik.ticks import WRAP, since

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Protocol

    from klik.engine.ports.route import Step
    from klik.engine.ports.source import KeyHolder

    class Player(Protocol):
        """What this package needs of `klik.engine.slots.playing_pipe.PlayingPipe`, which describes it."""

        step: Step
        is_winding_down: bool
        source: KeyHolder | None
        inputs: list[KeyHolder]
        played_on: list[int]
        keys: int
        scheduled: int
        ending: int

        def play(self, event: int) -> None: ...
        def take_source(self, source: KeyHolder) -> None: ...
        def own_channels(self, played: int) -> int: ...
        def wind_down(self) -> None: ...
        def release_own_notes(self) -> None: ...


# An event is a message as `steps` packs it. With a status below 80, it is the number of a pipe's callback.
MESSAGE = const(0x800000)
_PER_STEP = const(4)  # events in a millisecond's turn
_AT_ONCE = const(64)  # events straight after the message that caused them
_EVERY_CHANNEL = const(0xFFFF)

# What of a pipe's own is to end: a bit for each channel's notes, and one for all its pedals and wheels.
ALL_ENDS = const(0x1FFFF)


class Schedule(Job):
    """Events lie in parallel tables, chained by time. Entry 0 means none, and leads to the first."""

    def __init__(self, on_full: "Callable[[], None]") -> None:
        super().__init__()
        size = 256 if memory.is_roomy else 161
        self.pipes: list[Player] = []
        self.is_urgent = False  # something should not wait for the next millisecond
        self._on_full = on_full
        self._due = [0] * size
        self._events = [0] * size
        self._owners: list[Player | None] = [None] * size
        self._following = bytearray((entry + 1) % size for entry in range(size))
        self._following[0] = 0
        self._first_free = 1
        self._newest = 0
        self._has_endings = self._is_playing = False

    def add(self, ms: int, pipe: "Player", event: int) -> bool:
        """False if there was no room."""
        due = (ticks_ms() + ms) & WRAP
        if not (self._first_free or self._make_room(pipe, event)):
            return False
        following, times = self._following, self._due
        # Most events are due no sooner than the last one, so the search starts there if it can.
        before = self._newest if (due - times[self._newest]) & WRAP < WRAP >> 1 else 0
        while (after := following[before]) and (due - times[after]) & WRAP < WRAP >> 1:
            before = after
        self._newest = entry = self._first_free
        self._first_free = following[entry]
        following[before], following[entry] = entry, after
        times[entry] = due
        self._events[entry] = event
        self._owners[entry] = pipe
        pipe.scheduled += 1
        self.busy = True
        if not ms:
            self.is_urgent = True
        return True

    def cancel(self, pipe: "Player", event: int, bits: int, channels: int = _EVERY_CHANNEL) -> bool:
        """Drop a pipe's events on these channels that are like this one in these bits. False for none."""
        before, scheduled = 0, pipe.scheduled
        while pipe.scheduled and (entry := self._following[before]):
            found = self._events[entry]
            if self._owners[entry] is pipe and found & bits == event and channels >> (found >> 16 & 15) & 1:
                self._drop_after(before)
            else:
                before = entry
        return pipe.scheduled < scheduled

    def end(self, pipe: "Player", ending: int = ALL_ENDS) -> None:
        """Have a pipe's own notes ended and its messages dropped, once the present message is through."""
        pipe.ending |= ending
        self._has_endings = self.is_urgent = self.busy = True

    def end_those_of(self, source: "KeyHolder | Player | None", channels: int) -> None:
        """As `end`, for the pipes that a source played last; with None, for all.

        Unless `channels` are all, only the notes end that came of those, in any pipe that it has played.
        """
        for pipe in self.pipes:
            if source is None or (pipe.source is source and channels == _EVERY_CHANNEL):
                self.end(pipe)
            elif (
                channels != _EVERY_CHANNEL
                and (pipe.source is source or source in pipe.inputs)
                and (own := pipe.own_channels(channels))
            ):
                self.end(pipe, own)

    def catch_up(self) -> None:
        if not self._is_playing:
            self._play(_AT_ONCE)

    def step(self, now: int) -> None:
        if self._has_endings or (now - self._due[self._following[0]]) & WRAP < WRAP >> 1:
            self._play(_PER_STEP)
        self.busy = self._following[0] != 0 or self._has_endings

    def idle_ms(self, now: int) -> int:
        first = self._following[0]
        return since(self._due[first], now) - 1 if first and not self._has_endings else 0

    def _play(self, most: int) -> None:
        self._is_playing = True
        try:
            while most > 0 or (self.is_urgent and most > -_AT_ONCE):  # what an event causes goes with it
                self.is_urgent = False
                while self._has_endings:
                    self._end_pipes()
                entry = self._following[0]
                pipe, event = self._owners[entry], self._events[entry]
                if pipe is None or (ticks_ms() - self._due[entry]) & WRAP > WRAP >> 1:
                    break
                self._drop_after(0)
                pipe.play(event)
                most -= 1
        finally:
            self._is_playing = False

    def _end_pipes(self) -> None:
        self._has_endings = False
        for pipe in self.pipes:
            if ending := pipe.ending:
                pipe.release_own_notes()
                pipe.ending = 0 if pipe.ending == ending else pipe.ending
                for behind in self.pipes:  # such as a latch behind an arpeggiator
                    if behind.source is pipe and (own := behind.own_channels(ending)):  # type: ignore[comparison-overlap]
                        self.end(behind, ending if ending == ALL_ENDS else own)

    def _make_room(self, pipe: "Player", event: int) -> bool:
        """A release or a timer takes the place of the last message that is neither."""
        self._on_full()
        if not _is_vital(event):
            return False
        before, last = 0, -1
        while entry := self._following[before]:
            if not _is_vital(self._events[entry]):
                last = before
            before = entry
        if last < 0:
            self.end(pipe)  # the release is lost, so all its notes must end
            return False
        self._drop_after(last)
        return True

    def _drop_after(self, before: int) -> None:
        following = self._following
        entry = following[before]
        following[before], following[entry] = following[entry], self._first_free
        self._first_free = entry
        self._owners[entry].scheduled -= 1  # type: ignore[union-attr]
        self._owners[entry] = None
        if entry == self._newest:
            self._newest = 0


def _is_vital(event: int) -> bool:
    status = event >> 16 & 0xFF
    return status < NOTE_OFF or is_release(status, event >> 8 & 0x7F, event & 0x7F)
