"""`klik sim` with files, and its demo."""

import mido
import pytest

from circuitklik.midi.scores import read_score
from helpers.command_line import klik

PRESS, RELEASE, DUMP = b"\x90\x3c\x40", b"\x80\x3c\x00", b"\xf0" + bytes(range(20)) + b"\xf7"


def klik_sim(*arguments):
    result = klik("sim", *arguments)
    assert result.code == 0, result.err
    return result.out


def complaint_of(*arguments):
    """The last line: the board's console comes before it."""
    result = klik("sim", *arguments)
    assert (result.code, result.out) == (1, "")
    return result.err.splitlines()[-1]


def track(*timed):
    return mido.MidiTrack(mido.Message.from_bytes(data, time=ticks) for ticks, data in timed)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    mido.MidiFile(tracks=[track((0, PRESS), (480, RELEASE))]).save("song.mid")
    (tmp_path / "dump.syx").write_text(DUMP.hex(" "))
    (tmp_path / "drive").mkdir()
    return tmp_path


def test_the_demo_shows_what_the_pipes_make_of_the_piece():
    rows = [[cell.strip() for cell in line.split("│")[1:-1]] for line in klik_sim("--demo").splitlines()]
    assert ["3", "A2 A4", "A1", "A4 C5 E5", "A2 A4"] in rows


def test_files_play_together_and_what_leaves_is_shown_in_words():
    lines = klik_sim("song.mid", "dump.syx", "--to", "jack3", "--to", "cable2").splitlines()
    assert [" ".join(line.split()[2:]) for line in lines[:3]] == [
        "cable3 ch 1 note on C4 velocity 64",
        "jack2 sysex of 22 bytes: F0 00 01 02 03 04 05 06 07 08 09 0A ...",
        "cable3 ch 1 note off C4",
    ]
    assert lines[3:] == ["jack2: 1 message, 22 bytes", "cable3: 2 messages, 6 bytes"]


def test_a_mid_recording_has_a_track_for_each_port_and_keeps_the_timing(folder):
    (folder / "drive" / "settings.toml").write_text(
        "[jack1]\nto = ['jack2', 'cable1']\n[clock1]\nrun = true\n[virtual1]\nto = ['jack2']\n"
    )
    klik_sim("song.mid", "--drive", "drive", "--record", "out.mid")
    assert [each.name for each in mido.MidiFile("out.mid").tracks] == ["jack2", "cable1"]
    times, messages = zip(*read_score(folder / "out.mid"), strict=True)
    assert messages == (PRESS, PRESS, RELEASE, RELEASE)
    assert times == pytest.approx((2, 2, 502, 502), abs=2)


def test_a_syx_recording_holds_one_port(folder):
    arguments = ["dump.syx", "dump.syx", "--to", "jack1", "--to", "jack2", "--record", "out.syx"]
    assert "choose cable1 or cable2 with --from" in complaint_of(*arguments)
    assert "cable1" not in klik_sim(*arguments, "--from", "cable2")
    assert (folder / "out.syx").read_bytes() == DUMP


def test_a_drive_with_nothing_that_a_board_reads_is_pointed_out(folder):
    (folder / "drive" / "layer.toml").touch()
    assert "holds no settings.toml" in klik("sim", "song.mid", "--drive", "drive").err
    (folder / "drive" / "settings.toml").touch()
    assert "holds no settings.toml" not in klik("sim", "song.mid", "--drive", "drive").err


def test_echoes_after_the_end_of_the_file_are_heard(folder):
    (folder / "drive" / "settings.toml").write_text("[jack1]\nslot = 1\n[slot1]\npipes = ['ECHO 127 3 90']\n")
    assert "cable1: 8 messages" in klik_sim("song.mid", "--drive", "drive")


@pytest.mark.parametrize(
    ("options", "times"),
    [({"type": 1}, [250, 250]), ({"type": 2}, [250, 750]), ({"ticks_per_beat": -25 << 8 | 40}, [480, 480])],
    ids=["together", "one after another", "time code"],
)
def test_the_kinds_of_midi_file_keep_their_time(folder, options, times):
    first = mido.MidiTrack([mido.MetaMessage("set_tempo", tempo=250_000), *track((480, PRESS))])
    mido.MidiFile(tracks=[first, track((480, RELEASE))], **options).save("kind.mid")
    assert [time_ms for time_ms, _ in read_score(folder / "kind.mid")] == pytest.approx(times)


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("", "Say what to simulate"),
        ("--demo --stdio", "--stdio does not go with --demo"),
        ("--stdio --record out.mid", "--record does not go with --stdio"),
        ("--stdio --boards 0", "a stack has 1 to 5 boards"),
        ("--stdio --drive song.mid", "is not a folder"),
        ("drive/code.py", "go in the folder of --drive"),
        ("absent.mid", "Cannot read absent.mid"),
        ("short.mid", "ends too soon"),
        ("song.mid --to jack9", "there is no port 'jack9'"),
        ("song.mid --from jack9", "there is no port 'jack9'"),
        ("song.mid --to jack1 --to jack2", "once for each file"),
        ("song.mid --record out.wav", "must end in .mid or .syx"),
        ("song.mid --record song.mid", "which is being played"),
        ("song.mid --record dump.syx", "No sysex came out"),
        ("song.mid --from jack4 --record short.mid", "nothing is recorded"),
        ("song.mid --record absent/out.mid", "Cannot write"),
        ("song.mid --drive drive", "The firmware stopped"),
    ],
)
def test_a_mistake_is_named_and_no_file_changes(folder, arguments, complaint):
    (folder / "short.mid").write_bytes((folder / "song.mid").read_bytes()[:-6])
    (folder / "drive" / "code.py").write_text("1 / 0")
    before = {path: path.read_bytes() for path in folder.glob("*.*")}
    assert complaint in complaint_of(*arguments.split())
    assert {path: path.read_bytes() for path in folder.glob("*.*")} == before
