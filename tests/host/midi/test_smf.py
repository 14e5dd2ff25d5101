import random
import struct

import pytest

from circuitklik.errors import KlikError
from circuitklik.midi.scores import read_score

PRESS, RELEASE = b"\x90\x3c\x40", b"\x90\x3c\x00"
NOTES, END = "00 90 3C 40 60 3C 00", "00 FF 2F 00"


def chunk(name, data):
    return name + len(data).to_bytes(4) + data


def header(tracks=1, more=b""):
    return chunk(b"MThd", struct.pack(">HHH", 1, tracks, 96) + more)


def track(*events):
    return chunk(b"MTrk", bytes.fromhex(" ".join(events)))


SONG = header() + track(NOTES, END)
ORDINARY = {
    "RIFF": b"RIFF\x50\0\0\0RMIDdata" + len(SONG).to_bytes(4, "little") + SONG + b"LIST\4\0\0\0INFO",
    "MacBinary": (b"\0\4Song".ljust(83, b"\0") + len(SONG).to_bytes(4)).ljust(128, b"\0") + SONG + bytes(9),
    "a long header": header(more=b"\0\0") + track(NOTES, END),
    "unknown chunks": header(2) + track(END) + chunk(b"XFKM", track("00 C0 01")) + track(NOTES, END),
    "padding between tracks": header(2) + track(END) + b"\0" + track(NOTES, END) + b"\x1a" * 20,
    "padding in a track": header() + track(NOTES, END, "00 00 00"),
    "no end of track": header() + track(NOTES),
    "a length that is too great": header() + b"MTrk\0\0\1\0" + bytes.fromhex(NOTES + END),
    "odd meta events": header() + track("00 FF 58 01 04 00 FF 51 00 00 FF 60 02 FF FF 00 FF 00 01 07", NOTES),
    "running status past a meta event": header() + track("00 90 3C 40 30 FF 01 01 E4 30 3C 00", END),
    "escaped clock and transport": header() + track("00 F7 04 F2 00 00 FB 00 F7 00", NOTES, END),
    "an escaped note": header() + track("00 F7 03 90 3C 40 60 90 3C 00", END),
}


@pytest.fixture
def read(tmp_path):
    def read(data, name="song.mid"):
        (tmp_path / name).write_bytes(data)
        return [(round(time_ms), message) for time_ms, message in read_score(tmp_path / name)]

    return read


@pytest.mark.parametrize("name", ["song.mid", "song.rmi"])
@pytest.mark.parametrize("kind", ORDINARY)
def test_what_a_player_has_no_use_for_is_skipped(read, kind, name):
    assert read(ORDINARY[kind], name) == [(0, PRESS), (500, RELEASE)]


@pytest.mark.parametrize(
    "events",
    ["00 F0 03 01 02 F7", "00 F0 01 01 00 F7 01 02 00 F7 01 F7", "00 F7 04 F0 01 02 F7", "00 F0 02 01 02"],
    ids=["whole", "in packets", "escaped", "with no F7"],
)
def test_a_sysex_is_whole_and_keeps_its_place(read, events):
    assert read(header() + track(events, NOTES, END)) == [(0, b"\xf0\1\2\xf7"), (0, PRESS), (500, RELEASE)]


def test_raw_sysex_may_be_named_mid(read):
    assert read(b"\xf0\1\xf7") == [(0, b"\xf0\1\xf7")]


@pytest.mark.parametrize(
    ("data", "complaint"),
    [
        (b"", "no MThd header"),
        (SONG[:10], "ends too soon"),
        (SONG[:-5], "ends too soon"),
        (header(2) + track(NOTES, END), "ends too soon"),
        (header() + track("00 3C 40", END), "broken message at tick 0"),
        (header() + track("05 90 3C 90", END), "broken message at tick 5"),
        (header() + track("FF FF FF FF FF FF 00"), "broken time"),
    ],
)
def test_a_file_that_has_lost_music_is_refused(read, data, complaint):
    with pytest.raises(KlikError, match=complaint):
        read(data)


def test_any_damage_gives_whole_messages_or_a_refusal(read):
    dice, refused = random.Random(1), 0
    for _ in range(400):
        data = bytearray(dice.choice(list(ORDINARY.values())))
        data[dice.randrange(len(data))] = dice.randrange(256)
        try:
            assert all(message[0] >= 0x80 for _, message in read(data))
        except KlikError:
            refused += 1
    assert 0 < refused < 400
