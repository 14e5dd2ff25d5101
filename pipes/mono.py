"""Play one note at a time on each channel. When its key goes up, the next of those still down sounds.

The priority says which key wins. With retrigger, a note ends before the next begins. With legato the two
overlap, so that a synth glides. It holds up to 32 keys.

Example: `MONO low legato` plays a bass line from the lowest finger.
"""

from klik.pipe import NOTES, Choice, Context, KeyList, Send

ID = 0x36
HANDLES = NOTES
CONTEXT = True
HOLDS_NOTES = True
PARAMETERS = (
    Choice("priority", "last", "low", "high", default=0),
    Choice("change", "retrigger", "legato", default=0),
)

_LAST, _LOW = 0, 1
_SILENT = 128


class _Mono:
    def __init__(self, send: Send, priority: int, is_legato: int) -> None:
        self._send = send
        self._keys = KeyList(32)
        self._sounding = bytearray([_SILENT] * 16)  # by channel
        self.change(priority, is_legato)

    def change(self, priority: int, is_legato: int) -> None:
        self._priority, self._is_legato = priority, is_legato

    def forget(self, channels: int) -> None:
        self._keys.clear(channels)
        for channel in range(16):
            if channels >> channel & 1:
                self._sounding[channel] = _SILENT

    def handle(self, status: int, note: int, velocity: int) -> None:
        channel = status & 15
        if status >= 0xA0:
            self._send(status, note, velocity)
            return
        if note == self._sounding[channel] and status >= 0x90 and velocity:  # it is struck again
            self._send(0x80 | channel, note, 0)
            self._sounding[channel] = _SILENT
        if status >= 0x90 and velocity:
            self._keys.press(channel, note, velocity)
        else:
            self._keys.lift(channel, note)
        self._sound(channel, self._winner(channel))

    def _winner(self, channel: int) -> int:
        """Its place among the keys, or -1."""
        keys, best = self._keys, -1
        for at in range(keys.count):
            if keys.channels[at] == channel and (
                best < 0
                or self._priority == _LAST
                or (keys.notes[at] < keys.notes[best]) == (self._priority == _LOW)
            ):
                best = at
        return best

    def _sound(self, channel: int, at: int) -> None:
        old, new = self._sounding[channel], self._keys.notes[at] if at >= 0 else _SILENT
        if new != old:
            self._sounding[channel] = new
            if old != _SILENT and not self._is_legato:
                self._send(0x80 | channel, old, 0)
            if new != _SILENT:
                self._send(0x90 | channel, new, self._keys.velocities[at])
            if old != _SILENT and self._is_legato:
                self._send(0x80 | channel, old, 0)


def build(send: Send, context: Context, priority: int, is_legato: int) -> Send:
    mono = _Mono(send, priority, is_legato)
    context.on_change(mono.change)
    context.on_silence(mono.forget)
    return mono.handle
