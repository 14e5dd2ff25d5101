"""Turns one cable's MIDI bytes, without running status, into USB-MIDI event packets.

Sysex goes three bytes to a packet however it trickles in: many devices understand no other form.
"""

from micropython import const

from klik.midi import DATA_BYTES

_SYSEX = const(4)  # codes 5, 6 and 7 end one, with one, two and three bytes
_ONE_BYTE = const(5)
_REALTIME = const(15)

SIZES = b"\0\0\2\3\3\1\2\3\3\3\3\3\2\2\3\1"
"""How many MIDI bytes a packet holds, by code index."""


class Packer:
    def __init__(self, cable: int) -> None:
        self._header = cable << 4
        self._bytes = 0  # the first in the lowest bits
        self._count = 0
        self._code = _SYSEX
        self._size = 3

    def add(self, byte: int, packets: bytearray, at: int) -> bool:
        """Take a byte. If that completes a packet, write it at `packets[at]` and say so."""
        if byte >= 0xF8:
            code, held = _REALTIME, byte
        else:
            if byte == 0xF7:
                self._size = self._count + 1
                self._code = _SYSEX + self._size
            elif byte > 0x7F:
                self._begin(byte)
            held = self._bytes | byte << 8 * self._count
            self._count += 1
            if self._count < self._size:
                self._bytes = held
                return False
            code = self._code
            self._bytes = self._count = 0
        packets[at] = self._header | code
        packets[at + 1] = held & 0xFF
        packets[at + 2] = held >> 8 & 0xFF
        packets[at + 3] = held >> 16
        return True

    def _begin(self, status: int) -> None:
        self._bytes = self._count = 0
        self._size = 3 if status == 0xF0 else 1 + DATA_BYTES[status]
        if status < 0xF0:
            self._code = status >> 4
        elif status == 0xF0:
            self._code = _SYSEX
        else:
            self._code = self._size if self._size > 1 else _ONE_BYTE
