"""Guard against a device that sends back what it receives, which doubles notes or makes a loop.

It works as a pair. Put `NOECHO remember` last in the slots that lead to the device, and `NOECHO drop` first
in the slot of the device's input. A message that comes back within the time is dropped, once. Sysex always
passes. For several such devices, give each its own number.

Example: `NOECHO drop 1 50` drops what device 1 sends back within 50 ms.
"""

from supervisor import ticks_ms

from klik.pipe import COMMON, REALTIME, VOICE, Modes, Number, Send
from klik.ticks import WRAP

ID = 0x38
HANDLES = VOICE | COMMON | REALTIME
_DEVICE = Number("device", 1, 8, default=1)
PARAMETERS = (Modes("side", ("remember", _DEVICE), ("drop", _DEVICE, Number("ms", 1, 127, default=50))),)

_MOST = 64


class _Sent:
    """A ring of the last messages to one device. The pipes on both sides share it, and it outlives them."""

    def __init__(self) -> None:
        self._messages, self._times = [0] * _MOST, [0] * _MOST
        self._start = self._count = 0

    def add(self, message: int) -> None:
        at = (self._start + self._count) % _MOST
        self._messages[at] = message
        self._times[at] = ticks_ms()
        if self._count < _MOST:
            self._count += 1
        else:
            self._start = (at + 1) % _MOST

    def take(self, message: int, ms: int) -> bool:
        """Whether it was sent within that time. It then counts no more."""
        messages, now = self._messages, ticks_ms()
        while self._count and not (messages[self._start] and (now - self._times[self._start]) & WRAP <= ms):
            self._start = (self._start + 1) % _MOST
            self._count -= 1
        for place in range(self._start, self._start + self._count):
            if messages[place % _MOST] == message:
                messages[place % _MOST] = 0
                return True
        return False


_devices: dict[int, _Sent] = {}


def build(send: Send, drops: int, device: int, ms: int) -> Send:
    if device not in _devices:
        _devices[device] = _Sent()
    # One tuple, as a closure over more than two names allocates at every call.
    side = (_devices[device], drops, ms)

    def guard(status: int, first: int, second: int) -> None:
        sent, drops, ms = side
        message = status << 16 | first << 8 | second
        if not drops:
            sent.add(message)
        elif sent.take(message, ms):
            return
        send(status, first, second)

    return guard
