"""The pipes that decide which keys sound: DISPATCH, LATCH and MONO."""

import pytest

from helpers.patching import Synths, clear_slot, on_jack2, plugin, toml
from helpers.playing import ALL_NOTES_OFF, Slot, clocks, knob


@pytest.mark.parametrize(
    ("words", "played", "expected"),
    [
        (
            "DISPATCH 2 4",
            "90 01 40 80 01 05 90 02 40 90 02 00 90 03 40 90 04 40",
            "91 01 40 81 01 05 92 02 40 92 02 00 93 03 40 91 04 40",
        ),
        (
            "DISPATCH 1 3",
            "90 01 40 90 02 40 90 03 40 80 02 00 90 04 40 90 05 40 90 06 40 80 01 00",
            "90 01 40 91 02 40 92 03 40 81 02 00 91 04 40 80 01 00 90 05 40 82 03 00 92 06 40",
        ),
        ("DISPATCH 1 2", "90 01 40 90 01 41 80 01 00 80 01 00", "90 01 40 80 01 00 90 01 41 80 01 00"),
        (
            "DISPATCH 1 2",
            "95 01 40 96 01 41 A6 01 07 86 01 00 A6 01 07",
            "90 01 40 91 01 41 A1 01 07 81 01 00",
        ),
        (
            "DISPATCH 2 3",
            "B0 40 7F E0 01 02 D0 03 C0 04 B0 40 00 E0 00 40",
            "B1 40 7F B2 40 7F E1 01 02 E2 01 02 D1 03 D2 03 C1 04 C2 04 B1 40 00 B2 40 00 E1 00 40 E2 00 40",
        ),
        (
            "DISPATCH 1 2",
            f"90 01 40 90 02 40 {ALL_NOTES_OFF} 90 03 40 80 01 00",
            "90 01 40 91 02 40 80 01 00 81 02 00 B0 7B 00 B1 7B 00 90 03 40",
        ),
        ("DISPATCH 1 1", f"B0 40 7F {ALL_NOTES_OFF}", f"B0 40 7F {ALL_NOTES_OFF}"),
        ("LATCH", "90 01 40 90 02 40 90 01 00 90 03 40 80 02 00 80 03 00", "90 01 40 90 02 40 90 03 40"),
        (
            "LATCH",
            "90 01 40 91 02 40 80 01 00 81 02 00 90 01 41",
            "90 01 40 91 02 40 80 01 00 81 02 00 90 01 41",
        ),
        ("LATCH", "90 01 40 90 01 41 80 01 00 90 02 40", "90 01 40 80 01 00 90 01 41 80 01 00 90 02 40"),
        (
            "LATCH",
            f"90 01 40 {ALL_NOTES_OFF} 90 02 40 80 01 00 90 03 40",
            f"90 01 40 80 01 00 {ALL_NOTES_OFF} 90 02 40 90 03 40",
        ),
        ("LATCH", "90 01 40 80 01 00 B1 7B 00 A0 01 05 A0 02 05", "90 01 40 B1 7B 00 A0 01 05"),
        (
            "MONO",
            "90 01 41 90 02 42 90 03 43 80 02 00 90 03 00 80 01 00",
            "90 01 41 80 01 00 90 02 42 80 02 00 90 03 43 80 03 00 90 01 41 80 01 00",
        ),
        (
            "MONO low legato",
            "90 02 42 90 03 43 90 01 41 80 01 00",
            "90 02 42 90 01 41 80 02 00 90 02 42 80 01 00",
        ),
        ("MONO high", "90 02 42 90 01 41 91 01 41 A0 01 05 90 02 43", "90 02 42 91 01 41 80 02 00 90 02 43"),
        (
            "MONO",
            f"90 01 41 90 02 42 {ALL_NOTES_OFF} 80 02 00",
            f"90 01 41 80 01 00 90 02 42 80 02 00 {ALL_NOTES_OFF}",
        ),
    ],
)
def test_what_comes_out(slot, words, played, expected):
    assert slot(words)(played) == expected


def test_a_latch_holds_an_arpeggio_until_the_next_chord(slot):
    play = slot("LATCH", "ARP up 1/16")
    assert play("90 3C 40 90 40 40 80 3C 00 80 40 00" + clocks(12)) == "90 3C 40 80 3C 00 90 40 40 80 40 00"
    assert play("90 43 40 80 43 00" + clocks(7)) == "90 43 40 80 43 00 90 43 40"
    assert play(ALL_NOTES_OFF).startswith("80 43 00")
    assert play(clocks(12)) == ""


@pytest.mark.parametrize("words", ["DISPATCH 2 3", "LATCH", "MONO", "LENGTH 9 s", "REPEAT 1/4", "HUMANIZE 1"])
def test_a_held_key_outlasts_its_pipe_and_then_all_ends(slot, words):
    play, synths = slot(words), Synths()
    play.sim.play("jack2", "90 3C 40 B0 40 7F")
    play.sim.settle()
    play.sim.play("cable1", clear_slot(1))
    play.sim.settle()
    assert any(key[2] == 0x3C for key in synths.hear(play.sim.messages()))
    play.sim.play("jack2", "80 3C 00 B0 40 00")
    play.sim.settle()
    assert not synths.hear(play.sim.messages())


def test_a_note_ends_on_its_channel_after_a_knob_has_moved_the_channels(slot):
    play = slot("DISPATCH 1 2", **knob("last", 1, 2))
    play("90 01 40 90 02 40")
    assert play.turn(0) == ""
    assert play("90 03 40 80 02 00") == "80 01 00 90 03 40 81 02 00"


def test_a_pedal_comes_up_on_a_channel_that_a_knob_has_left_out(slot):
    play = slot("DISPATCH 1 2", **knob("last", 1, 2))
    play("B0 40 7F")
    assert "B1 40 00" in play.turn(0) + play("B0 40 00")


def test_bypassing_a_latch_ends_its_notes(slot):
    play = slot("LATCH", **knob("bypass"))
    play("90 01 40 80 01 00")
    assert play.turn(127) == "80 01 00"
    play.turn(0)
    assert play("90 02 40 80 02 00") == "90 02 40"


HOLDING = ["LATCH", "MONO", "LENGTH 500 ms", "LENGTH 1/4", "DELAY 1 ms", "HUMANIZE 0", "REPEAT 1/4"]


@pytest.mark.parametrize("holding", HOLDING)
@pytest.mark.parametrize("before, after", [([], []), (["CHANMAP rotate 1"], []), ([], ["LATCH"])])
def test_all_notes_off_leaves_the_notes_of_other_channels(make_sim, before, holding, after):
    sim, synths, moved = make_sim(settings=on_jack2(*before, holding, *after)), Synths(), len(before)
    sim.send("jack2", "90 3C 40 91 3E 40")
    sim.play("jack2", "B0 7B 00")
    sim.wait(50)
    assert set(sim.messages()["cable2"]) == {f"8{moved} 3C 00", f"B{moved} 7B 00"}
    sim.play("jack2", "B1 7B 00 92 40 40")
    sim.wait(50)
    heard = sim.messages()
    assert heard["cable2"][0] == f"8{moved + 1} 3E 00"
    assert synths.hear(heard) == {("cable2", 2 + moved, 0x40)}


def test_all_notes_off_leaves_the_echoes_of_other_channels(make_sim):
    slot = Slot(make_sim, "ECHO 20 1 50")
    slot("90 3C 40 91 3E 40 80 3C 00 81 3E 00 B0 7B 00")
    assert slot.wait(300) == "91 3E 20 81 3E 00"


def test_all_notes_off_finds_what_a_holding_pipe_moved_to_a_channel_that_is_played(make_sim):
    mover = plugin("if second:\n    send(0x91, first, second)") + "HOLDS_NOTES = True\n"
    slot = Slot(make_sim, "MOVER", files={"pipes/mover.py": mover})
    assert slot("91 3E 00 90 3C 40 80 3C 00") == "91 3C 40"
    assert slot("B0 7B 00") == "81 3C 00 B0 7B 00"


def test_all_notes_off_from_either_of_two_keyboards_ends_their_latch(make_sim):
    merged = {jack: {"to": ["virtual1"]} for jack in ("jack2", "jack3")}
    virtual1 = {"slot": 1, "to": ["cable2"]}
    sim = make_sim(settings=toml(**merged, virtual1=virtual1, slot1=["LATCH", "CHANMAP map 1 2"]))
    sim.send("jack2", "90 3C 40 80 3C 00")
    sim.send("jack3", "90 3E 40 80 3E 00")
    assert sim.send("jack4", ALL_NOTES_OFF) == {"cable4": ALL_NOTES_OFF}
    assert sim.send("jack2", ALL_NOTES_OFF) == {"cable2": "81 3E 00 B1 7B 00"}
