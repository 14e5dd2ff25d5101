"""Sends messages after a `Duration`, in ms or in MIDI clocks."""

from micropython import const
from supervisor import ticks_ms

from klik.midi import CONTROL_CHANGE, STOP, TIMING_CLOCK
from klik.ticks import WRAP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_MOST = const(128)  # messages that wait for clocks
_COUNT = const(0xFFFF)  # clocks are counted round and round
_EVERY_CHANNEL = const(0xFFFF)
_PATIENCE_MS = const(750)  # three clocks of the slowest tempo
_LONGEST_MS = const(3_600_000)


class Delayer:
    """Nothing waits for ever. When the clock stops or stays away, all that waits for it is sent, and
    until it is back a note length counts at 120 bpm.
    """

    def __init__(self, context: "Any", in_order: bool = False) -> None:
        """`in_order`, no message overtakes another, even when the duration changes."""
        self._later, self._cancel = context.later(), context.cancel()
        self._watch = context.timer(self._lose_clock)
        context.on_silence(self._drop_notes)
        self._in_order = in_order
        self._last_due = ticks_ms()
        self._messages, self._due = [0] * _MOST, [0] * _MOST  # a ring; 0 is a message that was cancelled
        self._start = self._waiting = self._clocks = 0
        self._has_clock = True

    def later(self, duration: int, status: int, first: int, second: int) -> None:
        if duration >= 0 or not self._has_clock:
            self._send_all()
            self._send(duration if duration >= 0 else -duration * 125 // 6, status, first, second)
            return
        if self._waiting == _MOST:
            self._send_next()
        if not self._waiting:
            self._watch(_PATIENCE_MS)
        at = (self._start + self._waiting) % _MOST
        self._messages[at] = status << 16 | first << 8 | second
        self._due[at] = (self._clocks - duration) & _COUNT
        self._waiting += 1

    def cancel(self, status: int, first: int) -> bool:
        """Drop what waits with this status and first byte. False if there was none."""
        found: bool = self._cancel(status, first)
        for place in range(self._start, self._start + self._waiting):
            if self._messages[place % _MOST] >> 8 == status << 8 | first:
                self._messages[place % _MOST] = 0
                found = True
        return found

    def follow(self, status: int) -> None:
        """Give it the status of each message of CLOCK."""
        if status == TIMING_CLOCK:
            self._has_clock = True
            self._clocks = clocks = (self._clocks + 1) & _COUNT
            while self._waiting and (clocks - self._due[self._start]) & _COUNT < _COUNT >> 1:
                self._send_next()
            if self._waiting:
                self._watch(_PATIENCE_MS)
        elif status == STOP:
            self._send_all()

    def _send(self, ms: int, status: int, first: int, second: int) -> None:
        if self._in_order and ms < (ahead := (self._last_due - ticks_ms()) & WRAP) < _LONGEST_MS:
            ms = ahead
        self._later(ms, status, first, second)
        self._last_due = (ticks_ms() + ms) & WRAP

    def _send_next(self) -> None:
        message = self._messages[self._start]
        self._start = (self._start + 1) % _MOST
        self._waiting -= 1
        if not self._waiting:
            self._watch(-1)
        if message:
            self._send(0, message >> 16, message >> 8 & 0x7F, message & 0x7F)

    def _send_all(self) -> None:
        while self._waiting:
            self._send_next()

    def _lose_clock(self) -> None:
        self._has_clock = False
        self._send_all()

    def _drop_notes(self, channels: int) -> None:
        for at in range(_MOST if self._waiting else 0):
            status = self._messages[at] >> 16
            if status < CONTROL_CHANGE and channels >> (status & 15) & 1:
                self._messages[at] = 0
        if channels == _EVERY_CHANNEL:
            self._send_all()
