"""Between MIDI bytes and what the emulator carries: USB-MIDI packets, and timed bytes on a pin."""

import re
from collections.abc import Iterable, Iterator

from picorig.firmware import OUT_PINS
from picorig.pico import Output, Timed

BYTE_US = 320
_SYSEX_PART, _SINGLE_BYTE = 0x4, 0xF
_COMMON_CODES = {1: 0x5, 2: 0x2, 3: 0x3}  # by length
_PACKET_SIZES = (0, 0, 2, 3, 3, 1, 2, 3, 3, 3, 3, 3, 2, 2, 3, 1)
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


def unpacked(packets: Iterable[Timed], cable: int = 0) -> list[Timed]:
    """The MIDI bytes in each packet of one cable."""
    return [
        Timed(us, data[1 : 1 + _PACKET_SIZES[data[0] & 15]]) for us, data in packets if data[0] >> 4 == cable
    ]


def by_cable(packets: list[Timed]) -> dict[str, list[Timed]]:
    """The same for every cable that has any, by its port's name."""
    cables = sorted({data[0] >> 4 for _, data in packets})
    return {f"cable{cable + 1}": unpacked(packets, cable) for cable in cables}


def joined(pieces: Iterable[Timed]) -> bytes:
    return b"".join(data for _, data in pieces)


def arrivals(output: Output) -> dict[str, list[Timed]]:
    """Each port's clocks and three-byte messages, timed by the host's read or their first bit."""
    ports = {"cable1": [], **by_cable(output.midi)}
    for number, pin in enumerate(OUT_PINS, 1):
        ports[f"jack{number}"] = list(_jack_messages(output.jacks.get(pin, [])))
    return ports


def _jack_messages(wire: list[Timed]) -> Iterator[Timed]:
    """Running status is filled in. A message that is cut short comes out short."""
    status = message = b""
    start_us = 0.0
    for end_us, byte in wire:
        if byte >= b"\xf8":
            yield Timed(end_us - BYTE_US, byte)
            continue
        if byte >= b"\x80":
            if message:
                yield Timed(start_us, message)
            status = message = byte
            start_us = end_us - BYTE_US
        elif message:
            message += byte
        else:
            message = status + byte
            start_us = end_us - BYTE_US
        if len(message) == 3:
            yield Timed(start_us, message)
            message = b""
    if message:
        yield Timed(start_us, message)
