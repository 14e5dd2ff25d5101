"""Divide MIDI clock: pass the first of every so many, counting afresh from Start."""

from klik.pipe import CLOCK, Number, Send

ID = 0x05
HANDLES = CLOCK
PARAMETERS = (Number("ratio", 2, 16),)


class _Divider:
    def __init__(self, send: Send, ratio: int) -> None:
        self._send = send
        self._ratio = ratio
        self._count = 0

    def handle(self, status: int, first: int, second: int) -> None:
        if status != 0xF8 or self._count == 0:
            self._send(status, first, second)
        if status == 0xF8:
            self._count = (self._count + 1) % self._ratio
        elif status == 0xFA:
            self._count = 0


def build(send: Send, ratio: int) -> Send:
    return _Divider(send, ratio).handle
