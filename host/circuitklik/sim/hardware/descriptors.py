"""CircuitPython's USB descriptors, as far as the firmware reads them, and what a host makes of them."""

import struct
from collections.abc import Mapping

SERIAL = "E66038B7134F2C29"
_INTERFACE, _CLASS_INTERFACE = 0x04, 0x24
_EMBEDDED_IN_JACK = bytes([_CLASS_INTERFACE, 2, 1])
# The class and subclass of each interface: two serial ports, the drive, and MIDI.
_CLASSES = ((2, 2), (10, 0), (2, 2), (10, 0), (8, 6), (1, 1), (1, 3))
_FIRST_NAME = 4
_AUDIO_HEADER = "09 24 01 00 01 09 00 01 06"
_ONE_CABLE = """
    07 24 01 00 01 25 00    06 24 02 01 01 0B    06 24 02 02 02 00
    09 24 03 01 03 01 02 01 0C    09 24 03 02 04 01 01 01 00
    07 05 06 02 40 00 00    05 25 01 01 01    07 05 86 02 40 00 00    05 25 01 01 03
"""


def stock_configuration() -> bytes:
    """Only MIDI's interfaces have all their parts."""
    body = b""
    for number, kind in enumerate(_CLASSES):
        body += bytes([9, _INTERFACE, number, 0, 2 * (kind == (1, 3)), *kind, 0, _FIRST_NAME + number])
        body += bytes.fromhex({(1, 1): _AUDIO_HEADER, (1, 3): _ONE_CABLE}.get(kind, ""))
    return struct.pack("<BBHBBBBB", 9, 2, 9 + len(body), len(_CLASSES), 1, 0, 0xA0, 50) + body


def text_of(string: bytes) -> str:
    return string[2 : string[0]].decode("utf-16-le")


def port_names(configuration: bytes, strings: Mapping[int, bytes]) -> list[str]:
    """One for each cable; "" where the host makes one up."""
    names = []
    while configuration:
        part, configuration = configuration[: configuration[0]], configuration[configuration[0] :]
        if part[1:4] == _EMBEDDED_IN_JACK:
            names.append(text_of(strings[part[5]]) if part[5] else "")
    return names
