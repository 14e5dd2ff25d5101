"""Turns CircuitPython's USB descriptors, which have one MIDI cable, into ones with several.

The MIDI part follows appendix B of USB MIDI 1.0. Interfaces and endpoints keep their numbers.
"""

import struct
from binascii import crc32

from micropython import const

SERIAL_SLOT = const(3)  # of the strings
STRING_SLOTS = const(16)
_PRODUCT_SLOT = const(2)

_INTERFACE = const(4)
_ENDPOINT = const(5)
_CLASS_INTERFACE = const(0x24)
_CLASS_ENDPOINT = const(0x25)
_IN_JACK = const(2)
_OUT_JACK = const(3)
_EMBEDDED = const(1)
_EXTERNAL = const(2)
_BULK = const(2)
_AUDIO = const(1)
_SERIAL_CLASSES = (2, 10)
# Places in an interface's descriptor.
_CLASS = const(5)
_NAME = const(8)


def split(configuration: bytes) -> list[bytearray]:
    """The descriptors that a configuration consists of."""
    parts, at = [], 0
    while at < len(configuration) and configuration[at]:
        parts.append(bytearray(configuration[at : at + configuration[at]]))
        at += configuration[at]
    return parts


def cables_in(configuration: bytes) -> int:
    return split(configuration)[-1][3]


def checksum(names: list[tuple[int, str]]) -> int:
    return crc32(repr(names).encode()) & 0xFFFF


def with_ports(stock: bytes, serial: str, names: list[tuple[int, str]]) -> tuple[bytes, dict[int, bytes]]:
    """A configuration, and its new strings by slot. `names` has each cable, the most important first.

    Windows and macOS remember a device's ports by its serial number, so other ports get another number.
    """
    parts = split(stock)
    free = _free_slots(parts)
    strings = {SERIAL_SLOT: string("%s%04X" % (serial, checksum(names)))}
    slots = [0] * len(names)  # with no name, the host makes one up
    for (cable, name), slot in zip(names, free):
        slots[cable], strings[slot] = slot, string(name)
    # The last nine parts are the header, four jacks, and two endpoints with a class descriptor each.
    whole = bytearray(b"".join(bytes(part) for part in parts[:-9]))
    whole.extend(_streaming(slots, parts[-4][2], parts[-2][2]))
    struct.pack_into("<H", whole, 2, len(whole))
    return bytes(whole), strings


def string(text: str) -> bytes:
    return bytes((2 + 2 * len(text), 3)) + struct.pack("<%dH" % len(text), *text.encode())


def _free_slots(parts: list[bytearray]) -> list[int]:
    """Only the serial ports keep names of their own, as programs find them by those."""
    free = list(range(SERIAL_SLOT + 1, STRING_SLOTS))
    for part in parts:
        if part[1] == _INTERFACE:
            if part[_CLASS] not in _SERIAL_CLASSES:
                part[_NAME] = _PRODUCT_SLOT if part[_CLASS] == _AUDIO else 0
            elif part[_NAME] in free:
                free.remove(part[_NAME])
    return free


def _streaming(slots: list[int], out_address: int, in_address: int) -> bytes:
    """What follows the MIDIStreaming interface: four jacks for each cable, then the two endpoints."""
    count, body = len(slots), b""
    for cable, name in enumerate(slots):
        from_host, from_outside, to_host, to_outside = range(4 * cable + 1, 4 * cable + 5)
        body += bytes((6, _CLASS_INTERFACE, _IN_JACK, _EMBEDDED, from_host, name))
        body += bytes((6, _CLASS_INTERFACE, _IN_JACK, _EXTERNAL, from_outside, name))
        body += bytes((9, _CLASS_INTERFACE, _OUT_JACK, _EMBEDDED, to_host, 1, from_outside, 1, name))
        body += bytes((9, _CLASS_INTERFACE, _OUT_JACK, _EXTERNAL, to_outside, 1, from_host, 1, name))
    for address, first_jack in ((out_address, 1), (in_address, 3)):
        body += bytes((9, _ENDPOINT, address, _BULK, 64, 0, 0, 0, 0))
        body += bytes((4 + count, _CLASS_ENDPOINT, 1, count)) + bytes(range(first_jack, 4 * count + 1, 4))
    return struct.pack("<BBBHH", 7, _CLASS_INTERFACE, 1, 0x0100, 7 + len(body)) + body
