"""Divide MIDI clock: pass the first of every so many, counted from the start of the song.

It follows Song Position and Continue, so it comes back in on the song's beat.

Example: `CLKDIVD 2` runs a sequencer at half the tempo.
"""

from klik.pipe import CLOCK, SONG_POSITION, Context, Number, Send

ID = 0x05
HANDLES = CLOCK | SONG_POSITION
CONTEXT = True
PARAMETERS = (Number("ratio", 2, 16),)


class _Divider:
    def __init__(self, send: Send, context: Context, ratio: int) -> None:
        self._send = send
        self._counter = context.clock_counter()
        self._ratio = ratio

    def change(self, ratio: int) -> None:
        self._ratio = ratio

    def handle(self, status: int, first: int, second: int) -> None:
        clocks = self._counter.follow(status, first, second)
        if clocks < 0 or clocks % self._ratio == 0:
            self._send(status, first, second)


def build(send: Send, context: Context, ratio: int) -> Send:
    divider = _Divider(send, context, ratio)
    context.on_change(divider.change)
    return divider.handle
