"""Thin out dense controllers, aftertouch and bend: each sends at most once in so many ms.

Polyphonic aftertouch is left as it is.
The last value always arrives. Pedals, Bank Select, RPN, NRPN, the channel mode messages, and a wheel or
aftertouch that comes to rest are never held back.

Example: `THIN 20` keeps a breath controller from choking an old synth.
"""

from supervisor import ticks_ms

from klik.pipe import CONTROLLERS, PITCH_BEND, PRESSURE, Context, Number, Send
from klik.ticks import WRAP

ID = 0x37
HANDLES = CONTROLLERS | PRESSURE | PITCH_BEND
CONTEXT = True
PARAMETERS = (Number("ms", 1, 127, default=10),)
_SENDS_MANY = True

_NEVER_THINNED = (0, 6, 32, 38, 64, 65, 66, 67, 68, 69, 84, 88, 96, 97, 98, 99, 100, 101)
_MOST = 16  # that move at once


class _Thinner:
    def __init__(self, send: Send, context: Context, ms: int) -> None:
        self._send, self._later, self._cancel = send, context.later(), context.cancel()
        self._ms = ms
        self._names = [0] * _MOST  # status << 7 | controller
        self._times = [0] * _MOST  # when each was last sent, or is due to be
        self._next = 0

    def change(self, ms: int) -> None:
        self._ms = ms

    def handle(self, status: int, first: int, second: int) -> None:
        if status & 0xF0 == 0xB0 and (first >= 120 or first in _NEVER_THINNED):
            self._send(status, first, second)
            return
        has_number, now = status < 0xC0, ticks_ms()
        name = status << 7 | first * has_number
        was_waiting = self._cancel(status, first if has_number else -1)
        wait = 0
        if name in self._names:
            at = self._names.index(name)
            wait = (self._times[at] + (0 if was_waiting else self._ms) - now) & WRAP
        else:
            at = self._next = (self._next + 1) % _MOST
            self._names[at] = name
        is_at_rest = not (has_number or first) and (status < 0xE0 or second == 64)
        if 0 < wait < 256 and not is_at_rest:  # else its time is past
            self._times[at] = (now + wait) & WRAP
            self._later(wait, status, first, second)
        else:
            self._times[at] = now
            self._send(status, first, second)


def build(send: Send, context: Context, ms: int) -> Send:
    thinner = _Thinner(send, context, ms)
    context.on_change(thinner.change)
    return thinner.handle
