"""Vary each note's velocity up or down at random, and play it late by a random time. It keeps its length.

Example: `HUMANIZE 10 15` loosens a drum machine by up to 10 in velocity and 15 ms in time.
"""

from random import randint

from supervisor import ticks_ms

from klik.pipe import NOTES, Context, Number, Send
from klik.ticks import WRAP

ID = 0x2E
HANDLES = NOTES
CONTEXT = True
HOLDS_NOTES = True
PARAMETERS = (Number("velocity"), Number("ms", default=0))


class _Humanizer:
    def __init__(self, context: Context, spread: int, most_ms: int) -> None:
        self._later = context.later()
        self._spread, self._most_ms = spread, most_ms
        self._delays = bytearray(128)  # by note, that of its press
        self._last_due = [ticks_ms()] * 128  # by note, so that its messages stay in order

    def change(self, spread: int, most_ms: int) -> None:
        self._spread, self._most_ms = spread, most_ms

    def handle(self, status: int, note: int, velocity: int) -> None:
        if status & 0xF0 == 0x90 and velocity:
            velocity = min(max(velocity + randint(-self._spread, self._spread), 1), 127)
            self._delays[note] = randint(0, self._most_ms)
        ms, ahead = self._delays[note], (self._last_due[note] - ticks_ms()) & WRAP
        if ms < ahead < 1000:  # else it has long been sent
            ms = ahead
        self._later(ms, status, note, velocity)
        self._last_due[note] = (ticks_ms() + ms) & WRAP


def build(send: Send, context: Context, spread: int, most_ms: int) -> Send:
    humanizer = _Humanizer(context, spread, most_ms)
    context.on_change(humanizer.change)
    return humanizer.handle
