"""Gives a MIDEX8 its firmware from an Intel HEX file. The file is never in memory as a whole."""

from binascii import unhexlify

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from usb.core import Device

_DATA = const(0)
_END = const(1)
_SEGMENT = const(2)
_UPPER_ADDRESS = const(4)
_LAST_KIND = const(5)  # 3 and 5 name an entry point, which the device has no use for
_LONGEST_LINE = const(600)

_VENDOR_OUT = const(0x40)
_WRITE_MEMORY = const(0xA0)
_HOLD_PROCESSOR = const(0x7F92)
_CHUNK = const(64)
_TIMEOUT_MS = const(50)


def load(device: "Device", path: str) -> "Iterator[None]":
    """Check the whole file, then send it, yielding after each small step.

    Raises ValueError, before the device is touched, if the file will not do.
    """
    size = 0
    for _, data in _records(path):
        size += len(data)
        yield
    if not size:
        raise ValueError("%s holds no firmware" % path)
    _write(device, _HOLD_PROCESSOR, b"\1")
    for address, data in _records(path):
        for at in range(0, len(data), _CHUNK):
            yield
            _write(device, address + at, data[at : at + _CHUNK])
    yield
    try:
        _write(device, _HOLD_PROCESSOR, b"\0")
    except OSError:  # the new firmware may leave the bus before it has answered
        pass


def _write(device: "Device", address: int, data: bytes) -> None:
    device.ctrl_transfer(_VENDOR_OUT, _WRITE_MEMORY, address, 0, data, _TIMEOUT_MS)  # type: ignore[arg-type]


def _records(path: str) -> "Iterator[tuple[int, bytes]]":
    """The address and the bytes of each data record."""
    try:
        with open(path, "rb") as file:
            number = 0
            while line := file.readline(_LONGEST_LINE):
                number += 1
                if number == 1 and line.startswith(b"\xef\xbb\xbf"):
                    line = line[3:]
                if line.strip():
                    kind, address, data = _parse(line.strip(), "%s line %d" % (path, number))
                    if kind == _END:
                        return
                    if kind == _DATA:
                        yield address, data
    except OSError:
        raise ValueError("%s is missing or cannot be read" % path)
    raise ValueError("%s is cut short: it has no end record" % path)


def _parse(line: bytes, place: str) -> tuple[int, int, bytes]:
    try:
        record = unhexlify(line[1:]) if line.startswith(b":") else b""
    except ValueError:
        record = b""
    if len(record) < 5 or len(record) != record[0] + 5 or record[3] > _LAST_KIND:
        raise ValueError(place + " is not an Intel HEX record")
    if sum(record) & 0xFF:
        raise ValueError(place + " has a wrong checksum")
    address, kind, data = record[1] << 8 | record[2], record[3], record[4:-1]
    if any(data) if kind in (_SEGMENT, _UPPER_ADDRESS) else address + len(data) > 0x10000:
        raise ValueError(place + " lies outside the MIDEX8's memory")
    return kind, address, data
