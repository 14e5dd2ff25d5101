"""Give each new note the next free channel, in rotation, so that several mono synths play as one.

With no channel free, the oldest note is ended for it. A key that is struck again keeps its channel.
Pedals, wheels, aftertouch and program changes go to all the channels.

Example: `DISPATCH 1 4` plays a chord of four on channels 1 to 4.
"""

from klik.midi.keys import is_release
from klik.pipe import VOICE, Channel, Context, Send

ID = 0x2A
HANDLES = VOICE
CONTEXT = True
HOLDS_NOTES = True
PARAMETERS = (Channel("first"), Channel("last"))

_FREE = -1


def check(first: int, last: int) -> None:
    if first > last:
        raise ValueError("put the lower channel first")


class _Voices:
    def __init__(self, send: Send, first: int, last: int) -> None:
        self._send = send
        self._first, self._last = first, last
        self._keys = [_FREE] * 16  # by channel: note << 4 | the channel that it was played on
        self._ages = [0] * 16  # by channel: the notes that were played since its own
        self._newest = last
        self._lowest, self._highest = first, last  # that it has ever used

    def change(self, first: int, last: int) -> None:
        self._first, self._last = first, last
        self._lowest, self._highest = min(self._lowest, first), max(self._highest, last)

    def forget(self, channels: int) -> None:
        for channel in range(16):
            if channels >> channel & 1:
                self._keys[channel] = _FREE

    def handle(self, status: int, first: int, second: int) -> None:
        if status >= 0xB0:
            for channel in range(self._lowest, self._highest + 1):
                if self._first <= channel <= self._last or is_release(status, first, second):
                    self._send(status & 0xF0 | channel, first, second)
            return
        key = first << 4 | status & 15
        channel = self._keys.index(key) if key in self._keys else _FREE
        if status & 0xF0 == 0x90 and second:
            self._press(self._choose() if channel == _FREE else channel, key, second)
        elif channel != _FREE:
            self._send(status & 0xF0 | channel, first, second)
            if status < 0xA0:
                self._keys[channel] = _FREE

    def _choose(self) -> int:
        channel, oldest = self._newest, self._first
        for _ in range(self._first, self._last + 1):
            channel = channel + 1 if self._first <= channel < self._last else self._first
            if self._keys[channel] == _FREE:
                oldest = channel
                break
            if self._ages[channel] > self._ages[oldest]:
                oldest = channel
        self._newest = oldest
        return oldest

    def _press(self, channel: int, key: int, velocity: int) -> None:
        keys, ages = self._keys, self._ages
        if keys[channel] != _FREE:
            self._send(0x80 | channel, keys[channel] >> 4, 0)
        self._send(0x90 | channel, key >> 4, velocity)
        for other in range(self._first, self._last + 1):
            ages[other] += 1
        keys[channel] = key
        ages[channel] = 0


def build(send: Send, context: Context, first: int, last: int) -> Send:
    voices = _Voices(send, first, last)
    context.on_change(voices.change)
    context.on_silence(voices.forget)
    return voices.handle
