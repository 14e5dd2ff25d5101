"""Strike the held notes again and again. A key sounds at once, and then with the others at each step.

A note length follows the MIDI clock that reaches this slot, on the song's beat, and with no clock nothing
is repeated. A time in ms runs from the first key. It holds up to 16 keys.

Example: `REPEAT 1/16` turns a held drum pad into a roll.
"""

from klik.pipe import CLOCK, NOTES, SONG_POSITION, Context, Duration, KeyList, Number, Send

ID = 0x2F
HANDLES = NOTES | CLOCK | SONG_POSITION
CONTEXT = True
HOLDS_NOTES = True
PARAMETERS = (Duration("step", 10, 4000), Number("gate-percent", 1, 100, default=50))

_MOST_KEYS = 16


class _Repeater:
    def __init__(self, send: Send, context: Context, step: int, gate_percent: int) -> None:
        self._send = send
        self._next_step, self._next_gate = context.timer(self._strike), context.timer(self._end_notes)
        self._counter = context.clock_counter()
        self._down, self._sounding = KeyList(_MOST_KEYS), KeyList(_MOST_KEYS)
        self._step = self._gate = 0
        self.change(step, gate_percent)

    def change(self, step: int, gate_percent: int) -> None:
        was_in_clocks = self._step < 0
        self._step, self._gate = step, max(1, (abs(step) * gate_percent + 50) // 100)
        if was_in_clocks:
            self._set_timers()

    def forget(self, channels: int) -> None:
        self._down.clear(channels)
        self._sounding.clear(channels)

    def handle(self, status: int, note: int, velocity: int) -> None:
        if status >= 0xA0:
            self._send(status, note, velocity)
            clocks = self._counter.follow(status, note, velocity)
            if clocks >= 0 > self._step:
                self._advance(clocks % -self._step)
            return
        channel, is_press = status & 15, status >= 0x90 and velocity > 0
        if self._sounding.lift(channel, note):
            self._send(0x80 | channel, note, 0)
        if not is_press:
            self._down.lift(channel, note)
        elif self._down.press(channel, note, velocity):
            self._play(channel, note, velocity)
            if self._down.count == 1:
                self._set_timers()

    def _advance(self, tick: int) -> None:
        if tick == 0:
            self._strike()
        elif tick == self._gate:
            self._end_notes()

    def _strike(self) -> None:
        self._end_notes()
        down = self._down
        for at in range(down.count):
            self._play(down.channels[at], down.notes[at], down.velocities[at])
        self._set_timers()

    def _set_timers(self) -> None:
        if self._step > 0 and self._down.count:
            self._next_gate(self._gate if self._gate < self._step else -1)
            self._next_step(self._step)

    def _play(self, channel: int, note: int, velocity: int) -> None:
        self._sounding.press(channel, note, velocity)
        self._send(0x90 | channel, note, velocity)

    def _end_notes(self) -> None:
        sounding = self._sounding
        for at in range(sounding.count):
            self._send(0x80 | sounding.channels[at], sounding.notes[at], 0)
        sounding.clear()


def build(send: Send, context: Context, step: int, gate_percent: int) -> Send:
    repeater = _Repeater(send, context, step, gate_percent)
    context.on_change(repeater.change)
    context.on_silence(repeater.forget)
    return repeater.handle
