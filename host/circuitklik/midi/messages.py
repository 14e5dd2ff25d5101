"""Cuts a stream of MIDI bytes into whole messages, which is what the system's ports take."""

from klik.midi import DATA_BYTES

SYSEX, END_OF_SYSEX, FIRST_REALTIME = 0xF0, 0xF7, 0xF8
REALTIME = bytes(range(FIRST_REALTIME, 0x100))
_TUNE_REQUEST = 0xF6


def data_length(status: int) -> int:
    return DATA_BYTES[status]


class Splitter:
    """Understands running status. Realtime bytes come out at once; a sysex that is cut short gets its F7."""

    def __init__(self) -> None:
        self._status = 0
        self._message = bytearray()

    def split(self, data: bytes) -> list[bytes]:
        messages = []
        for byte in data:
            if byte >= FIRST_REALTIME:
                messages.append(bytes([byte]))
                continue
            if byte >= 0x80:
                if self._status == SYSEX:
                    messages.append(bytes([SYSEX, *self._message, END_OF_SYSEX]))
                self._message.clear()
                self._status = byte if DATA_BYTES[byte] or byte in (SYSEX, _TUNE_REQUEST) else 0
            elif self._status:
                self._message.append(byte)
            if self._status not in (0, SYSEX) and len(self._message) == DATA_BYTES[self._status]:
                messages.append(bytes([self._status, *self._message]))
                self._message.clear()
                if self._status > SYSEX:
                    self._status = 0
        return messages
