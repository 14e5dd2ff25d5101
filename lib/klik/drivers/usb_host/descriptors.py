"""What a USB device says about itself: its name, and the endpoints that carry MIDI."""

from array import array

from micropython import const
from usb.core import USBError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from usb.core import Device

MIDEX8 = (0x0A4E, 0x1001)  # vendor and product
MIDEX8_LOADERS = ((0x0A4E, 0x1000), (0x0A4E, 0x1010))  # the same device, before it has its firmware

DEVICE = const(1)
CONFIGURATION = const(2)
_STRING = const(3)
_INTERFACE = const(4)
_ENDPOINT = const(5)
_MIDI_ENDPOINT = const(0x25)
_MIDI_STREAMING = b"\1\3"  # an interface's class and subclass

_GET_DESCRIPTOR = const(6)
_ENGLISH = const(0x0409)
_TIMEOUT_MS = const(50)  # an 8-byte control endpoint needs 38 frames for the longest configuration
_LARGEST_PACKET = const(64)  # at full speed, though some devices claim 512
_MOST_ENDPOINTS = const(4)  # each way: `usb.core` can keep eight open


class Endpoint:
    def __init__(self, address: int, size: int, cables: int) -> None:
        self.address = address
        self.size = size
        self.cables = cables


NO_ENDPOINT = Endpoint(0, 0, 0)


def fetch(device: "Device", kind: int, size: int, index: int = 0, language: int = 0) -> bytes:
    """The first `size` bytes of a descriptor, or all of it if it is shorter."""
    buffer = array("B", bytes(size))
    count = device.ctrl_transfer(0x80, _GET_DESCRIPTOR, kind << 8 | index, language, buffer, _TIMEOUT_MS)
    return bytes(buffer[:count])


def product_name(device: "Device", index: int) -> str:
    """A product string in ASCII, or "". Unlike `device.product`, this cannot wait for ever."""
    try:
        text = fetch(device, _STRING, 64, index, _ENGLISH) if index else b""
    except USBError:
        return ""
    codes = (text[at] | text[at + 1] << 8 for at in range(2, len(text) - 1, 2))
    return "".join(chr(code) if 32 <= code < 127 else "?" for code in codes if code).strip()


def midi_endpoints(configuration: "Sequence[int]") -> list[tuple[Endpoint, Endpoint]]:
    """Pairs of an endpoint to read and one to write. Either may be NO_ENDPOINT."""
    sources: list[Endpoint] = []
    sinks: list[Endpoint] = []
    streaming = False
    endpoint = None
    at = 0
    while at < len(configuration) and 2 <= configuration[at] <= len(configuration) - at:
        entry = bytes(configuration[at : at + configuration[at]])
        at += len(entry)
        if entry[1] == _INTERFACE:
            # A MIDI 2.0 device has MIDI 1.0 as its alternate setting 0.
            streaming = entry[5:7] == _MIDI_STREAMING and entry[3] == 0
            endpoint = None
        elif entry[1] == _ENDPOINT:
            endpoint = _data_endpoint(entry) if streaming else None
            if endpoint:
                (sources if endpoint.address & 0x80 else sinks).append(endpoint)
        elif entry[1] == _MIDI_ENDPOINT and endpoint and len(entry) > 3:
            endpoint.cables = max(1, min(entry[3], 16))
    count = min(max(len(sources), len(sinks)), _MOST_ENDPOINTS)
    padding = [NO_ENDPOINT] * count
    return list(zip(sources + padding, sinks + padding))[:count]


def _data_endpoint(entry: bytes) -> "Endpoint | None":
    if len(entry) < 7 or not entry[3] & 2:  # neither bulk nor interrupt
        return None
    size = min(entry[4] | entry[5] << 8, _LARGEST_PACKET)
    return Endpoint(entry[2], size, 1) if size >= 4 else None
