"""Make every note last the same time, whenever its key goes up. A note that is struck again starts anew.

A note length such as 1/8 counts the MIDI clock that reaches this slot. When Stop comes, or no clock comes for
0.75 s, the notes end. Until the clock is back, note lengths then count at 120 bpm.

Example: `LENGTH 250 ms` gives the short triggers of drum pads time to sound on a synth.
"""

from klik.pipe import CLOCK, NOTES, Context, Delayer, Duration, Send

ID = 0x2C
HANDLES = NOTES | CLOCK
CONTEXT = True
HOLDS_NOTES = True
PARAMETERS = (Duration("length"),)


class _Length:
    def __init__(self, send: Send, context: Context, length: int) -> None:
        self._send = send
        self._delayer = Delayer(context)
        self._length = length

    def change(self, length: int) -> None:
        self._length = length

    def handle(self, status: int, note: int, velocity: int) -> None:
        if status >= 0xA0:
            self._send(status, note, velocity)
            self._delayer.follow(status)
        elif status >= 0x90 and velocity:
            note_off = status - 0x10
            if self._delayer.cancel(note_off, note):
                self._send(note_off, note, 0)
            self._send(status, note, velocity)
            self._delayer.later(self._length, note_off, note, 0)


def build(send: Send, context: Context, length: int) -> Send:
    pipe = _Length(send, context, length)
    context.on_change(pipe.change)
    return pipe.handle
