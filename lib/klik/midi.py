"""What a status byte means, as tables that the loop can index."""

from micropython import const

PEDAL = const(128)
"""The sustain pedal is pressed and released like a note, so it counts as key 128."""
NO_KEY = const(-1)

# Data bytes that follow each status byte. Sysex counts as none: its body is streamed.
DATA_BYTES = bytes(0x80) + b"\2" * 0x40 + b"\1" * 0x20 + b"\2" * 0x10 + b"\0\1\2\1" + bytes(12)

# The kind of each status byte: 0-6 for the channel messages, 8-23 for F0-FF.
KIND = bytes(0x80) + bytes(status >> 4 for status in range(0x70)) + bytes(range(8, 24))
KINDS = const(24)


def key_of(status: int, first: int) -> int:
    """The key that a message presses or releases, or NO_KEY."""
    if status < 0xA0:
        return first
    return PEDAL if first == 64 and status & 0xF0 == 0xB0 else NO_KEY


def is_press(status: int, second: int) -> bool:
    """Whether a message that has a key presses it."""
    if status > 0xAF:
        return second > 63
    return status > 0x8F and second > 0
