"""Pipes that take and return the message objects of adafruit_midi."""

import pytest

from helpers.patching import complaints, on_jack2

HEAD = """\
from adafruit_midi.control_change import ControlChange
from adafruit_midi.note_on import NoteOn
from adafruit_midi.system_exclusive import SystemExclusive
from adafruit_midi.timing_clock import TimingClock
from klik.pipe import EVERYTHING, Number
ID = 0x40
HANDLES = EVERYTHING
PARAMETERS = (Number("amount"),)
def transform(message, amount):
"""
ONE_OF_EACH = (
    "95 3C 40 A5 3C 01 85 3C 09 95 3C 00 B5 01 02 C5 03 D5 04 EF 05 06 E0 7F 7F "
    "F1 21 F2 01 02 F3 03 F6 F8 FA FB FC FE FF F0 01 02 F7"
)


def with_body(make_sim, *lines):
    source = HEAD + "".join(f"    {line}\n" for line in lines)
    return make_sim(settings=on_jack2("MINE 2"), files={"pipes/mine.py": source})


@pytest.mark.parametrize(
    ("body", "played", "expected"),
    [
        ("return message", ONE_OF_EACH, ONE_OF_EACH),
        ("return None", "90 3C 40 F8 F0 01 F7 F3 01", "F0 01 F7 F3 01"),
        ("message.note += amount; return message", "93 3C 40 83 3C 00", "93 3E 40 83 3E 00"),
        (
            "return [message, NoteOn('C5', message.velocity // 7)]",
            "93 3C 40 83 3C 00",
            "93 3C 40 93 48 09 83 3C 00 83 48 00",
        ),
        ("yield ControlChange(1, amount, channel=0); yield TimingClock()", "C3 01", "B0 01 02 F8"),
        ("return ControlChange(1, amount)", "F8", "B0 01 02"),
    ],
    ids=["unchanged", "none", "changed", "a list", "a generator", "no channel"],
)
def test_answers(make_sim, body, played, expected):
    sim = with_body(make_sim, body)
    assert sim.send("jack2", played) == {"cable2": expected}
    assert complaints(sim) == []


def test_an_object_that_the_pipe_keeps_follows_the_channel_each_time(make_sim):
    sim = with_body(make_sim, "return globals().setdefault('kept', ControlChange(1, 2))")
    assert sim.send("jack2", "C3 01 C4 01") == {"cable2": "B3 01 02 B4 01 02"}


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("return message.nothing", "line 10"),
        ("message.note = 200; return message", "not a MIDI message"),
        ("return 5", "messages of adafruit_midi"),
        ("return b'\\x90\\1\\1'", "messages of adafruit_midi"),
        ("return SystemExclusive([1], [2])", "not a MIDI message"),
    ],
)
def test_a_wrong_answer_bypasses_the_pipe(make_sim, body, cause):
    sim = with_body(make_sim, body)
    assert sim.send("jack2", "90 3C 40 80 3C 00") == {"cable2": "90 3C 40 80 3C 00"}
    (said,) = complaints(sim)
    assert "pipes/mine.py" in said
    assert cause in said


def test_the_library_is_not_imported_for_other_pipes(make_sim):
    assert "adafruit_midi" not in make_sim(settings=on_jack2("ECHO 1")).board.modules
