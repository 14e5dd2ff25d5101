"""Keep notes sounding after their keys are up, until the first key of a new chord.

All Notes Off ends them, as does a panic or a scene without this pipe. Before ARP, it holds the arpeggio.

Example: `LATCH` holds a pad while both hands play something else.
"""

from klik.pipe import NOTES, Context, KeyList, Send

ID = 0x2B
HANDLES = NOTES
CONTEXT = True
HOLDS_NOTES = True


class _Latch:
    def __init__(self, send: Send) -> None:
        self._send = send
        self._down, self._sounding = KeyList(), KeyList()

    def forget(self, channels: int) -> None:
        self._down.clear(channels)
        self._sounding.clear(channels)

    def handle(self, status: int, note: int, velocity: int) -> None:
        channel, sounding = status & 15, self._sounding
        if status >= 0xA0:
            self._send(status, note, velocity)
        elif status < 0x90 or not velocity:
            self._down.lift(channel, note)
        else:
            if not self._down.count:
                for at in range(sounding.count):
                    self._send(0x80 | sounding.channels[at], sounding.notes[at], 0)
                sounding.clear()
            elif sounding.lift(channel, note):
                self._send(0x80 | channel, note, 0)
            if sounding.press(channel, note, velocity):
                self._down.press(channel, note, velocity)
                self._send(status, note, velocity)


def build(send: Send, context: Context) -> Send:
    latch = _Latch(send)
    context.on_silence(latch.forget)
    return latch.handle
