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


LONG = bytes([0xF0, *range(0x20, 0x3E), 0xF7])
SHORT = b"\xf0\x7e\x0a\xf7"
RAW = LONG + SHORT
ONE, TWO, BOTH = (each.hex(" ").upper() for each in (LONG, SHORT, RAW))
HEAD, TAIL = ONE[:47], ONE[48:]
MACBINARY = (b"\0\4Dump".ljust(83, b"\0") + len(RAW).to_bytes(4) + b"\xb0\xf7\xf0").ljust(128, b"\0")
ORDINARY = {
    "line ends": LONG + b"\r\n" + SHORT + b"\n\x1a",
    "padding": bytes(200) + LONG + b"\xff" * 9 + SHORT + b"  \0\0",
    "raw with a title": "März ♯\n".encode() + LONG + b"Part 2" + SHORT,
    "raw with a Latin-1 title": "März\r\n".encode("latin-1") + RAW,
    "MacBinary": MACBINARY + RAW + b"\x99" * 92,
    "titles": f"Songs in F7, and F0 bass\n12 03 2024\n\n{ONE}\nFace 2\n{TWO} (4 bytes)\nThe end",
    "Latin-1 text": f"März\r{ONE}\r{TWO}".encode("latin-1"),
    "UTF-16 with no mark": f"Dump\r\n{BOTH}".encode("utf-16-be"),
    "wrapped": f"Dump: {HEAD}\n      {TAIL} {TWO}",
    "time stamps": f"[12:00:01.500] IN: {HEAD}\n[12:00:01.505] IN: {TAIL}\n[12:00:02.000] RX:{TWO}",
    "MIDI-OX": f" 0001F3F7  1  --  F0  Buffer:  32 Bytes  System Exclusive\n SYSX: {HEAD}\n SYSX: {TAIL}\n"
    f" 0000F0A2  1  --  90  3C  40  1  C 4 Note On\n SYSX: {TWO}",
    "aseqdump": f" 24:0  System exclusive  {ONE}\n 24:0  Clock\n 24:0  System exclusive  {TWO}",
    "ReceiveMIDI": f"system-exclusive hex {ONE[3:-3]} dec\nchannel 1 note-on F0 64\n"
    "channel 10 note-off F7 64\nsystem-exclusive hex 7E 0A dec",
    "a table": f'time,port,bytes\n10,"CircuitKlik 1","{ONE}"\n20,"CircuitKlik 1","{TWO}"',
    "offsets": f"0000 {HEAD}\n0010 {TAIL}\n0020 {TWO}",
    "xxd": f"00000000: {RAW[:16].hex(' ', 2)}  . !\"#$%&'()*+,-.\n"
    f"00000010: {RAW[16:32].hex(' ', 2)}  /0123456789:;<=.\n00000020: f07e 0af7      .~..",
    "hexdump": f"00000000  {HEAD}  |. !#|\n00000010  {TAIL}  |/01.|\n00000020  {TWO}   |.~..|\n00000024",
    "C": "uint8_t dump[36] = { /* both */\n" + ", ".join(map(hex, RAW)) + "};",
    "escapes": "'" + "".join(f"\\x{byte:02x}" for byte in RAW) + "'",
    "decimal": f"{list(LONG)}\n{list(SHORT)}",
    "dashes": f"{LONG.hex('-')}\n{SHORT.hex(':')}",
}


@pytest.mark.parametrize("kind", ORDINARY)
def test_what_programs_put_around_messages_is_skipped(tmp_path, kind):
    data = ORDINARY[kind]
    (path := tmp_path / "dump.syx").write_bytes(data.encode() if isinstance(data, str) else data)
    assert read_syx(path) == [LONG, SHORT]


@pytest.mark.parametrize(
    ("data", "complaint"),
    [
        (b"", "holds no sysex"),
        (b"\xf0\xf7\xf0\x01", "message 2 is cut short"),
        (b"\xf0\x01\x90\x01\xf7", "message 1 is cut short"),
        (b"\xf0\xf7\x90\x01\x02", "message 2 starts with 90"),
        (b"F0 F7\nF0 7 F7", "line 2: '7' is not hex"),
        (b"\xf0\x00\x20", "message 1 is cut short"),
        (b"\xf0\xf7\r\n\x01\x02\xf7\r\n", "message 2 starts with F7"),
        (b"Title\nF0 01 F7\nFO 02 03 F7", "line 3: a message ends here with F7, but does not start"),
        (b"F0 01\nO2 03 F7", "line 2: 'O2' is not hex"),
        (b"IN F0 01\n2 03 F7", "line 2: '2' is not hex"),
        (b"10 F0 01\n2 03 F7", "line 2: '2' is not hex"),
        (b"F0 01 F7\nF0 02", "message 2 is cut short"),
        (b"7.805 s  cable1  sysex of 22 bytes: F0 00 01 ...", "'...' is not hex"),
        (b"Dear all, no dump today.", "holds no sysex"),
        (b"{\\rtf1 F0 01 F7}", "is rich text"),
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
