import pytest

from helpers.usb_captures import HEX_END, HEX_FILE, hex_record
from klik.drivers.usb_host.loader import load

DATA = hex_record(0x10, b"\1\2")


class Recorder:
    def __init__(self):
        self.requests = []

    def ctrl_transfer(self, kind, request, value, index, data, timeout):
        assert (kind, request, index) == (0x40, 0xA0, 0)
        assert timeout > 0
        self.requests.append((value, data))
        if (value, data) == (0x7F92, b"\0"):
            raise OSError("the device has left the bus")


def run(tmp_path, text, device):
    path = tmp_path / "image.hex"
    if text is not None:
        path.write_text(text, encoding="utf-8", newline="")
    for _ in load(device, str(path)):
        pass
    return device.requests


def test_the_processor_is_held_while_the_image_goes_in_pieces_of_64(tmp_path):
    pieces = [(0x100 + at, bytes(range(200)[at : at + 64])) for at in range(0, 200, 64)]
    assert run(tmp_path, HEX_FILE, Recorder()) == [(0x7F92, b"\1"), (0, b"\2\1\0"), *pieces, (0x7F92, b"\0")]


def test_what_editors_and_linkers_add_is_passed_over(tmp_path):
    text = "\ufeff" + hex_record(0, b"\0\0", 4) + "\n" + DATA.lower() + hex_record(0, b"\0\0\1\0", 5)
    assert run(tmp_path, text + HEX_END + "\x1a", Recorder())[1:-1] == [(0x10, b"\1\2")]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (None, "cannot be read"),
        ("", "no end record"),
        (DATA, "no end record"),
        (HEX_END, "holds no firmware"),
        (DATA + DATA.replace("0102", "0103") + HEX_END, "line 2 has a wrong checksum"),
        (DATA + DATA[:-4] + "\n" + HEX_END, "line 2 is not an Intel HEX record"),
        (DATA + ":zz\n" + HEX_END, "line 2 is not"),
        (DATA + hex_record(0, b"", 6) + HEX_END, "line 2 is not"),
        ("MZ\x90\0" * 5000, "line 1 is not"),
        (hex_record(0, b"\0\1", 4) + DATA + HEX_END, "line 1 lies outside"),
        (hex_record(0xFFFF, b"\1\2") + HEX_END, "line 1 lies outside"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_a_bad_file_is_refused_before_the_device_is_touched(tmp_path, text, complaint):
    device = Recorder()
    with pytest.raises(ValueError, match=complaint):
        run(tmp_path, text, device)
    assert device.requests == []
