"""Transfers between a real MIDEX8 and Steinberg's driver, and Intel HEX files made for tests."""

from pathlib import Path

import pytest

_FOLDER = Path(__file__).resolve().parents[3] / "shared" / "midex8"
TICK = bytes.fromhex("0F F9 00 00")


def capture(name):
    """(milliseconds, endpoint, data) for each transfer."""
    path = _FOLDER / f"{name}.txt"
    if not path.is_file():
        pytest.skip(f"the MIDEX8 capture {name}.txt is not ours to ship, and is not beside the checkout")
    lines = (line.split(maxsplit=2) for line in path.read_text().splitlines())
    return [(float(time), int(endpoint, 16), bytes.fromhex(data)) for time, endpoint, data in lines]


def records(transfers, endpoint):
    data = b"".join(data for _, each, data in transfers if each == endpoint)
    return [data[at : at + 4] for at in range(0, len(data), 4)]


def messages(transfers, endpoint, port):
    """Goes by the MIDI bytes alone, where the driver goes by the records' codes."""
    found, sysex = [], None
    for header, *data in records(transfers, endpoint):
        if header >> 4 != port or data[0] == 0xF4:
            continue
        if data[0] == 0xF0:
            sysex = b""
        if sysex is None:
            found.append(bytes(data))
        elif 0xF7 in data:
            found.append(sysex + bytes(data[: data.index(0xF7) + 1]))
            sysex = None
        else:
            sysex += bytes(data)
    return found


def hex_record(address, data, kind=0):
    record = bytes([len(data), address >> 8, address & 0xFF, kind, *data])
    return ":" + (record + bytes([-sum(record) & 0xFF])).hex().upper() + "\r\n"


IMAGE = {**dict(enumerate(range(200), 0x100)), 0: 2, 1: 1, 2: 0}
HEX_END = hex_record(0, b"", 1)
HEX_FILE = hex_record(0, b"\2\1\0") + hex_record(0x100, range(200)) + HEX_END
