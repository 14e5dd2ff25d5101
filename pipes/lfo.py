"""Move a controller up and down by itself, freely or in time with the song.

A period in ms runs freely, and sends at most every 10 ms. A note length follows the MIDI clock that reaches
this slot, from the start of the song. A value is sent only when it changes. Random takes one for each period.

Example: `LFO 74 2/1 triangle 40 100` sweeps a filter once in two bars.
"""

from random import randrange

from supervisor import ticks_ms

from klik.pipe import CLOCK, SONG_POSITION, Channel, Choice, Context, Duration, Number, Send
from klik.ticks import WRAP

ID = 0x30
HANDLES = CLOCK | SONG_POSITION
CONTEXT = True
PARAMETERS = (
    Number("controller", 0, 119),
    Duration("period", 50),
    Choice("shape", "sine", "triangle", "saw-up", "saw-down", "square", "random", default=0),
    Number("low", default=0),
    Number("high", default=127),
    Channel(default=0),
)
_SENDS_MANY = True

_SINE, _TRIANGLE, _SAW_UP, _SAW_DOWN, _SQUARE, _RANDOM = range(6)
_TOP = 256  # of a wave
_TURN = 2 * _TOP  # of its phase
_STEP_MS = 10


class _Lfo:
    def __init__(self, send: Send, context: Context) -> None:
        self._send = send
        self._wake = context.timer(self._run_freely)
        self._counter = context.clock_counter()
        self._period = self._elapsed = 0  # in ms, of this turn
        self._now = self._sent = -1
        self._phase, self._drawn = _TURN, 0

    def change(self, controller: int, period: int, shape: int, low: int, high: int, channel: int) -> None:
        if period != self._period:
            self._elapsed = self._phase % _TURN * abs(period) // _TURN
        if period > 0 >= self._period:
            self._wake(0)
        self._controller = controller
        self._period, self._shape = period, shape
        self._low = low
        self._high, self._status = high, 0xB0 | channel

    def handle(self, status: int, first: int, second: int) -> None:
        self._send(status, first, second)
        clocks, period = self._counter.follow(status, first, second), -self._period
        if clocks >= 0 and period > 0:
            self._move_to(clocks % period * _TURN // period)

    def _run_freely(self) -> None:
        if self._period > 0:
            before, self._now = self._now, ticks_ms()
            passed = 0 if before < 0 else (self._now - before) & WRAP
            self._elapsed = (self._elapsed + passed) % self._period
            self._wake(_STEP_MS)
            self._move_to(self._elapsed * _TURN // self._period)

    def _move_to(self, phase: int) -> None:
        if phase < self._phase or self._period == -1:
            self._drawn = randrange(_TOP + 1)
        self._phase = phase
        value = self._low + ((self._high - self._low) * self._level(phase) + _TOP // 2) // _TOP
        if value != self._sent:
            self._sent = value
            self._send(self._status, self._controller, value)

    def _level(self, phase: int) -> int:
        shape, rise = self._shape, phase if phase < _TOP else _TURN - phase
        if shape == _SINE:  # this cubic is within 1% of it
            return rise * rise * (3 * _TOP - 2 * rise) // (_TOP * _TOP)
        if shape == _TRIANGLE:
            return rise
        if shape == _SQUARE:
            return _TOP if phase < _TOP else 0
        return self._drawn if shape == _RANDOM else phase // 2 if shape == _SAW_UP else _TOP - phase // 2


def build(send: Send, context: Context, *values: int) -> Send:
    lfo = _Lfo(send, context)
    lfo.change(*values)
    context.on_change(lfo.change)
    return lfo.handle
