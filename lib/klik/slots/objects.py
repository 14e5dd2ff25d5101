"""Lets a pipe take and return the message objects of adafruit_midi, at the cost of making them."""

from adafruit_midi import (  # noqa: F401  (importing a kind of message is what makes it known)
    channel_pressure,
    control_change,
    midi_continue,
    note_off,
    note_on,
    pitch_bend,
    polyphonic_key_pressure,
    program_change,
    start,
    stop,
    timing_clock,
)
from adafruit_midi.midi_message import MIDIMessage, MIDIUnknownEvent

from klik.midi import DATA_BYTES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from klik.pipe import Send

_ALL_CHANNELS = tuple(range(16))
_SEVERAL = (list, tuple, type(letter for letter in ""))  # the last is a generator


def adapt(transform: "Callable[..., Any]", send: "Send", values: list[int]) -> "Send":
    def handle(status: int, first: int, second: int) -> None:
        message = None
        if status != 0xF0:
            data = bytes((status, first, second)[: 1 + DATA_BYTES[status]])
            message = MIDIMessage.from_message_bytes(data, _ALL_CHANNELS)[0]
        if message is None or isinstance(message, MIDIUnknownEvent):
            send(status, first, second)
            return
        result = transform(message, *values)
        if result is not None:
            for answer in result if isinstance(result, _SEVERAL) else (result,):
                data = _encode(answer, status & 15 if status < 0xF0 else 0)
                send(data[0], data[1], data[2])

    return handle


def _encode(message: "Any", channel: int) -> bytes:
    """At least three bytes. A message with no channel is lent this one."""
    if not isinstance(message, MIDIMessage):
        raise TypeError("transform must return None, or one or a list of the messages of adafruit_midi")
    own = message.channel
    message.channel = channel if own is None else own
    data: bytes = message.__bytes__()
    message.channel = own  # the pipe may send this object again
    return data + b"\0\0"
