"""The pipes that change numbers and values: maps, harmony, rescaling, chance and tuning."""

import pytest

from helpers.command_line import klik
from helpers.patching import complaints, on_jack2
from helpers.playing import knob

JUST = {"Just.scl": b"! just.scl\r\n\xe9\r\n 3\r\n!\r\n 5/4 third\r\n 700.0\r\n2\r\n"}


@pytest.mark.parametrize(
    ("words", "played", "expected"),
    [
        (
            "NOTEMAP C2=D2 D2=C2 F♯2=none",
            "99 24 40 A9 24 01 99 26 41 99 2A 42 89 24 05 99 30 43",
            "99 26 40 A9 26 01 99 24 41 89 26 05 99 30 43",
        ),
        ("NOTEMAP 1=3 2=3", "90 01 40 90 02 40 80 01 00 B0 01 01", "90 03 40 90 03 40 B0 01 01"),
        ("PROGMAP 1=128 128=1 3=none", "C5 00 C5 7F C5 01 C5 02", "C5 7F C5 00 C5 01"),
        ("PROGMAP 2=127:0:1", "C5 01 C5 00", "B5 00 7F B5 20 00 C5 00 C5 00"),
        (
            "HARMONY semitones 7 -12 7 0",
            "90 3C 40 90 3C 00",
            "90 3C 40 90 30 40 90 43 40 90 3C 00 90 30 00 90 43 00",
        ),
        ("HARMONY semitones 12", "90 7F 40", "90 7F 40"),
        ("HARMONY in C major 2 4", "90 3E 40", "90 3E 40 90 41 40 90 45 40"),
        ("HARMONY in A minor -2 7", "90 39 40", "90 39 40 90 35 40 90 45 40"),
        ("HARMONY in C major 2", "90 3D 40", "90 3D 40 90 40 40"),
        (
            "RESCALE velocity 1 127 0 63",
            "90 01 01 90 02 7F 90 01 00 80 02 7F",
            "90 01 01 90 02 3F 90 01 00 80 02 7F",
        ),
        (
            "RESCALE cc 7 20 100 20 100",
            "B0 07 00 B0 07 30 B0 07 7F B0 08 7F",
            "B0 07 14 B0 07 30 B0 07 64 B0 08 7F",
        ),
        ("RESCALE cc 7 0 127 127 0", "B0 07 00 B0 07 01 B0 07 7F", "B0 07 7F B0 07 7E B0 07 00"),
        ("RESCALE pressure 0 64 0 127", "D0 20 D0 7F D0 00", "D0 40 D0 7F D0 00"),
        ("RESCALE poly-pressure 0 127 0 10", "90 01 7F A0 01 7F", "90 01 7F A0 01 0A"),
        ("RESCALE program 1 8 121 128", "C0 00 C0 07 C0 20", "C0 78 C0 7F C0 7F"),
        (
            "RESCALE bend -8192 8191 -4096 4095",
            "E0 00 00 E0 7F 7F E0 02 40 E0 00 40",
            "E0 00 20 E0 7F 5F E0 01 40 E0 00 40",
        ),
        ("RESCALE bend -8192 8191 8191 -8192", "E0 00 00 E0 00 40", "E0 7F 7F E0 00 40"),
        ("RESCALE cc-pair 1 0 16382 0 8191", "B0 01 03 B0 21 02 B0 02 03", "B0 01 01 B0 21 41 B0 02 03"),
        ("RESCALE cc-pair 1 0 1000 0 2000", "B0 01 00 B0 21 41", "B0 01 00 B0 01 01 B0 21 02"),
        (
            "KEYVEL C6=50 C2=150",
            "90 00 40 90 3C 40 90 7F 01 90 24 7F 80 00 40",
            "90 00 60 90 3C 40 90 7F 01 90 24 7F 80 00 40",
        ),
        ("KEYVEL C4=0", "90 10 7F 90 10 00", "90 10 01 90 10 00"),
        ("CHANCE 0", "90 3C 40 A0 3C 01 80 3C 00 B0 01 01", "B0 01 01"),
        ("CHANCE 100", "90 3C 40 80 3C 00", "90 3C 40 80 3C 00"),
        # 5/4 is 13.7 cents below E, which is 561 parts of a bend of two semitones.
        ("TUNING just.scl", "90 3D 40 80 3D 00", "E0 4F 3B 90 40 40 80 40 00"),
        ("TUNING just.scl C4 1", "90 3A 40 90 3F 40", "E0 1E 37 90 34 40 E0 00 40 90 48 40"),
        (
            "TUNING just.scl",
            "90 3D 40 E0 00 41 E0 00 00 E0 00 40",
            "E0 4F 3B 90 40 40 E0 4F 3C E0 00 00 E0 4F 3B",
        ),
        ("TUNING just.scl", "90 7F 40 80 7F 00", ""),
    ],
)
def test_what_comes_out(slot, words, played, expected):
    assert slot(words, files=JUST)(played) == expected


def test_a_map_of_every_note_is_played_from_tables(slot):
    play = slot("NOTEMAP " + " ".join(f"{note}={127 - note}" for note in range(128)))
    assert play("90 00 40 90 7F 40") == "90 7F 40 90 00 40"
    assert all(chain.tables for chain in play.sim.device.router.plan.chains)


def test_chance_plays_its_share_and_ends_those_notes(slot):
    heard = slot("CHANCE 25")("90 3C 40 80 3C 00 " * 200)
    assert 30 < heard.count("90") < 70
    assert heard == " ".join(["90 3C 40 80 3C 00"] * heard.count("90"))


def test_a_knob_moves_a_negative_number(slot):
    play = slot("RESCALE bend -8192 8191 -8192 8191", **knob("to-low", -8192, -128))
    play.turn(127)
    assert play("E0 00 00") == "E0 00 3F"


def test_a_tuned_chord_has_a_bend_for_each_note(slot):
    play = slot("DISPATCH 1 2", "TUNING just.scl", files=JUST)
    assert play("90 3C 40 90 3D 40") == "E0 00 40 90 3C 40 E1 4F 3B 91 40 40"


@pytest.mark.parametrize(
    "text", [None, "", "Title\n2\n3/2\n", "Title\n1\n-3/2\n", "Title\n1\n3/0\n", "T\n1\n1.e99\n"]
)
def test_a_scale_that_cannot_be_read_is_named_and_notes_pass(make_sim, tmp_path, text):
    files = {"settings.toml": on_jack2("TUNING a.scl")} | ({} if text is None else {"a.scl": text})
    sim = make_sim(files=files)
    (said,) = complaints(sim)
    assert ("there is no a.scl" if text is None else "a.scl is no Scala scale") in said
    assert sim.send("jack2", "90 3D 40")["cable2"].endswith("90 3D 40")
    for name, data in files.items():
        (tmp_path / name).write_text(data)
    checked = klik("check", tmp_path)
    assert checked.code == 1
    assert "line 4: slot1.pipes: " + said in " ".join(checked.err.split())


def test_klik_check_finds_a_scale_whatever_its_case(tmp_path):
    (tmp_path / "settings.toml").write_text(on_jack2("TUNING JUST.scl"))
    (tmp_path / "Just.scl").write_bytes(JUST["Just.scl"])
    assert klik("check", tmp_path).code == 0
