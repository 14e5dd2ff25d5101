"""Turn one kind of message into another, on the same channel, in place of the original.

Here `pressure` is channel aftertouch, and `poly-pressure` is polyphonic aftertouch, which is sent to each key
that is down on the channel. Pitch bend counts as 0 to 127, with its centre at 64. In a sysex, vv stands for
the value.

A note on gives its velocity as the value, and a note off gives 0. When the result is a note, a value from
64 up sends one note on at that velocity, and a lower value sends the note off. Start, Stop and Continue are
sent once each time that the value rises to 64 or more, and for every note on and program change.

Example: `CONVERT pressure to cc 74` makes aftertouch open a filter.
"""

from klik.midi import KIND
from klik.pipe import NOTES, Context, KeyList, Message, Send

ID = 0x27
CONTEXT = True
_VOICE = ("cc", "note", "pressure", "poly-pressure", "bend", "program")
PARAMETERS = (
    Message("source", *_VOICE),
    Message("target", *_VOICE + ("start", "stop", "continue", "sysex"), lead="to"),
)
_SENDS_MANY = True

_NOTE_OFF, _NOTE, _POLY_PRESSURE, _CC, _PROGRAM, _PRESSURE, _BEND, _SYSEX = range(0x80, 0x100, 16)
_PRESSED = 64
_VALUE = 0xFF  # in a sysex


def _kinds(source: bytes, target: bytes) -> int:
    return 1 << KIND[source[0]] | (NOTES if source[0] == _NOTE or target[0] == _POLY_PRESSURE else 0)


HANDLES = _kinds


class _Converter:
    def __init__(self, send: Send, context: Context, source: bytes, target: bytes) -> None:
        self._send = send
        self._source, self._target = source, target
        self._pressed = 0  # a bit for each channel
        self._keys = KeyList(32) if target[0] == _POLY_PRESSURE else None
        if target[0] == _SYSEX:
            self._send_sysex, self._sysex = context.send_sysex(), bytearray(target)
            self._places = [at for at, byte in enumerate(target) if byte == _VALUE]

    def change(self, source: bytes, target: bytes) -> None:
        """A control moves only the number of a note or controller."""
        for channel in range(16 if self._pressed else 0):
            self._switch(channel, 0)
        self._source, self._target = source, target

    def forget(self, channels: int) -> None:
        self._pressed &= ~channels

    def handle(self, status: int, first: int, second: int) -> None:
        source = self._source
        kind, channel = status & 0xF0, status & 15
        value = first if _PROGRAM <= kind < _BEND else 0 if kind == _NOTE_OFF else second
        is_numbered = len(source) == 1 or first == source[1]
        if is_numbered and (kind == source[0] or (kind == _NOTE_OFF and source[0] == _NOTE)):
            if kind == _POLY_PRESSURE == self._target[0]:
                self._send(status, first, second)
            else:
                self._convert(channel, value)
        elif not (is_numbered and kind == _POLY_PRESSURE and source[0] == _NOTE):  # that note is gone
            if self._keys is not None and kind <= _NOTE:
                self._keys.lift(channel, first)
                if value:
                    self._keys.press(channel, first, value)
            self._send(status, first, second)

    def _convert(self, channel: int, value: int) -> None:
        kind = self._target[0]
        if kind == _CC:
            self._send(kind | channel, self._target[1], value)
        elif _PROGRAM <= kind < _BEND:
            self._send(kind | channel, value, 0)
        elif kind == _BEND:
            self._send(kind | channel, 0, value)
        elif kind == _SYSEX:
            for at in self._places:
                self._sysex[at] = value
            self._send_sysex(self._sysex)
        elif (keys := self._keys) is not None:
            for at in range(keys.count):
                if keys.channels[at] == channel:
                    self._send(kind | channel, keys.notes[at], value)
        elif kind == _NOTE or _NOTE != self._source[0] != _PROGRAM:
            self._switch(channel, value)
        elif value or self._source[0] == _PROGRAM:
            self._send(kind, 0, 0)

    def _switch(self, channel: int, value: int) -> None:
        is_down = value >= _PRESSED
        if is_down != self._pressed >> channel & 1:
            self._pressed ^= 1 << channel
            if self._target[0] == _NOTE:
                self._send((_NOTE if is_down else _NOTE_OFF) | channel, self._target[1], value * is_down)
            elif is_down:
                self._send(self._target[0], 0, 0)


def build(send: Send, context: Context, source: bytes, target: bytes) -> Send:
    converter = _Converter(send, context, source, target)
    context.on_change(converter.change)
    context.on_silence(converter.forget)
    return converter.handle
