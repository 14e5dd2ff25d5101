import pytest

from circuitklik.errors import KlikError
from circuitklik.midi.syx import read_syx
from circuitklik.writing import write_whole

MESSAGES = [b"\xf0\x7e\x0a\xf7", b"\xf0\xf7"]


@pytest.mark.parametrize(
    "data",
    [
        b"".join(MESSAGES),
        b"\xfe\xf0\x7e\xf8\x0a\xf7\xf0\xf7",
        b"F0 7E 0A F7\r\nF0 F7\r\n",
        b"f07e0af7f0f7",
        b"# a dump\n0xF0, 0x7E, $0A, F7h  ; first\nF0 F7 // second",
        "F0 7E 0A F7 F0 F7".encode("utf-8-sig"),
        "F0 7E 0A F7 F0 F7".encode("utf-16"),
    ],
)
def test_raw_bytes_and_hex_text_read_the_same(tmp_path, data):
    (path := tmp_path / "dump.syx").write_bytes(data)
    assert read_syx(path) == MESSAGES


@pytest.mark.parametrize(
    ("data", "complaint"),
    [
        (b"", "holds no sysex"),
        (b"\xf0\xf7\xf0\x01", "message 2 is cut short"),
        (b"\xf0\x01\x90\x01\xf7", "message 1 is cut short"),
        (b"\xf0\xf7\x90\x01\x02", "message 2 starts with 90"),
        (b"F0 F7\nF0 7 F7", "line 2: '7' is not hex"),
        (None, "Cannot read"),
    ],
)
def test_anything_else_is_refused(tmp_path, data, complaint):
    path = tmp_path / "dump.syx"
    if data is not None:
        path.write_bytes(data)
    with pytest.raises(KlikError, match=complaint):
        read_syx(path)


def test_a_write_that_fails_leaves_the_old_file_and_no_other(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    write_whole(path := tmp_path / "dump.syx", b"old")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(KlikError, match="No space left"):
        write_whole(path, b"new")
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], b"old")
