"""Lets a pipe take and return the message objects of adafruit_midi, at the cost of making them."""

from adafruit_midi.midi_message import MIDIMessage

from klik.midi import KIND

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from klik.pipe import Send

# By status. Each takes nearly a KB, so only those that a pipe handles are imported.
_CLASSES = (
    (0x80, "note_off", "NoteOff"),
    (0x90, "note_on", "NoteOn"),
    (0xA0, "polyphonic_key_pressure", "PolyphonicKeyPressure"),
    (0xB0, "control_change", "ControlChange"),
    (0xC0, "program_change", "ProgramChange"),
    (0xD0, "channel_pressure", "ChannelPressure"),
    (0xE0, "pitch_bend", "PitchBend"),
    (0xF8, "timing_clock", "TimingClock"),
    (0xFA, "start", "Start"),
    (0xFB, "midi_continue", "Continue"),
    (0xFC, "stop", "Stop"),
)
_SEVERAL = (list, tuple, type(letter for letter in ""))  # the last is a generator


def adapt(transform: "Callable[..., Any]", send: "Send", values: list[int], handles: int) -> "Send":
    classes = {
        KIND[status]: getattr(__import__("adafruit_midi." + module, None, None, (name,)), name)
        for status, module, name in _CLASSES
        if handles >> KIND[status] & 1
    }

    def handle(status: int, first: int, second: int) -> None:
        if KIND[status] not in classes:
            send(status, first, second)
            return
        result = transform(classes[KIND[status]].from_bytes((status, first, second)), *values)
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
