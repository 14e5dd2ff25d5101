"""How `usb_midi` packs bytes into USB-MIDI packets, which is right only for whole messages."""

_TWO_BYTES, _THREE_BYTES, _SYSEX, _ONE_BYTE, _RAW_BYTE = 0x2, 0x3, 0x4, 0x5, 0xF
_SYSTEM_CODES = {0xF0: _SYSEX, 0xF1: _TWO_BYTES, 0xF2: _THREE_BYTES, 0xF3: _TWO_BYTES}
_LENGTHS = {_TWO_BYTES: 2, _ONE_BYTE: 1, 0xC: 2, 0xD: 2, _RAW_BYTE: 1}


class Packer:
    """It trusts the first byte of a packet, and stays in a sysex until F7."""

    def __init__(self) -> None:
        self._code = 0
        self._payload = bytearray()

    def add(self, byte: int) -> tuple[int, bytes] | None:
        """Returns the code and the payload of the packet that `byte` completes."""
        if not self._payload and self._code != _SYSEX:
            if byte >= 0xF0:
                self._code = _SYSTEM_CODES.get(byte, _ONE_BYTE)
            else:
                self._code = byte >> 4 if byte >= 0x80 else _RAW_BYTE
        self._payload.append(byte)
        if self._code == _SYSEX and byte == 0xF7:
            self._code += len(self._payload)
        elif len(self._payload) < _LENGTHS.get(self._code, 3):
            return None
        payload = bytes(self._payload)
        self._payload.clear()
        return self._code, payload


def is_well_formed(code: int, payload: bytes) -> bool:
    if code == _RAW_BYTE:
        return False
    if code in (_SYSEX, 0x6, 0x7):
        return payload.removeprefix(b"\xf0").removesuffix(b"\xf7").isascii()
    return payload[1:].isascii()
