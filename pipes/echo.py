"""Repeat each note, softer every time. An echo lasts as long as its note did.

The delay is in steps of 10 ms: 25 is a quarter of a second.

Example: `ECHO 25 3 60` adds three echoes, a quarter of a second apart.
"""

from klik.pipe import NOTES, Context, Number, Send

ID = 0x25
HANDLES = NOTES
CONTEXT = True
PARAMETERS = (
    Number("delay-in-10-ms", 1, 127),
    Number("repeats", 1, 8, default=3),
    Number("level-percent", 1, 100, default=60),
)
_SENDS_MANY = True


class _Echo:
    def __init__(self, send: Send, context: Context, delay_ms: int, repeats: int, level: int) -> None:
        self._send = send
        self._later = context.later()
        self._delays = tuple(delay_ms * repeat for repeat in range(1, repeats + 1))
        self._level = level

    def handle(self, status: int, note: int, velocity: int) -> None:
        self._send(status, note, velocity)
        if status < 0xA0:
            for delay in self._delays:
                if velocity and status >= 0x90:
                    velocity = velocity * self._level // 100 or 1
                self._later(delay, status, note, velocity)


def build(send: Send, context: Context, delay: int, repeats: int, level: int) -> Send:
    return _Echo(send, context, 10 * delay, repeats, level).handle
