"""How a host packs MIDI bytes into USB-MIDI event packets."""

import re
from collections.abc import Iterator

_SYSEX_PART, _SINGLE_BYTE = 0x4, 0xF
_COMMON_CODES = {1: 0x5, 2: 0x2, 3: 0x3}  # by length
PACKET_SIZES = (0, 0, 2, 3, 3, 1, 2, 3, 3, 3, 3, 3, 2, 2, 3, 1)
_PIECE = re.compile(
    rb"(?P<voice>[\x80-\xbf\xe0-\xef][\0-\x7f]{2}|[\xc0-\xdf][\0-\x7f])"
    rb"|(?P<common>\xf2[\0-\x7f]{2}|[\xf1\xf3][\0-\x7f]|\xf6)"
    rb"|(?P<sysex>\xf0[\0-\x7f]*\xf7?)"
    rb"|(?s:.)"
)


def packets(messages: bytes, cable: int = 0) -> bytes:
    """MIDI bytes as event packets, with cables counted from 0. Bytes that fill no packet go one by one."""
    return b"".join(bytes([cable << 4 | code]) + data.ljust(3, b"\0") for code, data in _coded(messages))


def _coded(messages: bytes) -> Iterator[tuple[int, bytes]]:
    for piece in _PIECE.finditer(messages):
        data = piece[0]
        if piece["voice"]:
            yield data[0] >> 4, data
        elif piece["common"]:
            yield _COMMON_CODES[len(data)], data
        else:
            for part in (data[at : at + 3] for at in range(0, len(data), 3)):
                if part.endswith(b"\xf7"):
                    yield _SYSEX_PART + len(part), part
                elif len(part) == 3:
                    yield _SYSEX_PART, part
                else:
                    yield from ((_SINGLE_BYTE, bytes([byte])) for byte in part)
