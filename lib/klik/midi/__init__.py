"""What a status byte means, as tables that the loop can index."""

from micropython import const

NOTE_OFF = const(0x80)
NOTE_ON = const(0x90)
POLY_PRESSURE = const(0xA0)
CONTROL_CHANGE = const(0xB0)
PROGRAM_CHANGE = const(0xC0)
CHANNEL_PRESSURE = const(0xD0)
BEND = const(0xE0)
SYSEX_START = const(0xF0)  # and the first of the system messages, which have no channel
QUARTER_FRAME = const(0xF1)
SONG_POSITION_POINTER = const(0xF2)
UNDEFINED = const(0xF4)
TUNE_REQUEST = const(0xF6)
SYSEX_END = const(0xF7)
TIMING_CLOCK = const(0xF8)  # and the first of the realtime messages
START = const(0xFA)
CONTINUE = const(0xFB)
STOP = const(0xFC)
ACTIVE_SENSING = const(0xFE)

SUSTAIN_CONTROLLER = const(64)
LAST_PEDAL_CONTROLLER = const(69)
ALL_SOUND_OFF = const(120)  # and the first of the channel mode messages
ALL_NOTES_OFF = const(123)
CENTRE = const(64)  # of pitch bend's second byte; a pedal is down from here on

# Data bytes that follow each status byte. Sysex counts as none: its body is streamed.
DATA_BYTES = bytes(0x80) + b"\2" * 0x40 + b"\1" * 0x20 + b"\2" * 0x10 + b"\0\1\2\1" + bytes(12)

# The kind of each status byte: 0-6 for the channel messages, 8-23 for F0-FF.
KIND = bytes(0x80) + bytes(status >> 4 for status in range(0x70)) + bytes(range(8, 24))
KINDS = const(24)
