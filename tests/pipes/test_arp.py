import pytest

from helpers.patching import IDS, JACK, Synths, add_pipe, attach, on_jack2, toml
from helpers.playing import knob

G_C_E = "90 43 40 90 3C 40 90 40 40"


def ticks(sim, count):
    """Play clocks into jack2, and return what follows each of them, less the clocks."""
    for tick in range(count):
        sim.play("jack2", "F8", 5 * tick)
    sim.settle()
    heard = sim.out()["cable2"].split("F8")[1:]
    assert len(heard) == count
    return [text.strip() for text in heard]


def notes(sim, steps):
    return [bytes.fromhex(text)[-2] for text in ticks(sim, 3 * steps)[::3]]


def holding(make_sim, pipe, keys=G_C_E):
    sim = make_sim(settings=on_jack2(pipe))
    assert sim.send("jack2", keys) == {}
    return sim


@pytest.mark.parametrize(
    ("pipe", "expected"),
    [
        ("ARP up 1/32", [60, 64, 67, 60]),
        ("ARP down 1/32", [67, 64, 60, 67]),
        ("ARP up-down 1/32", [60, 64, 67, 64, 60, 64]),
        ("ARP played 1/32", [67, 60, 64, 67]),
        ("ARP up 1/32 2", [60, 64, 67, 72, 76, 79, 60]),
        ("ARP raw 01 03 02 32", [79, 76, 72, 67, 64, 60, 79]),
        ("ARP up-down 1/32 2", [60, 64, 67, 72, 76, 79, 76, 72, 67, 64, 60]),
    ],
)
def test_orders(make_sim, pipe, expected):
    assert notes(holding(make_sim, pipe), len(expected)) == expected


@pytest.mark.parametrize(
    ("words", "step", "gate"),
    [
        ("", 6, 3),
        ("1/4 1 25", 24, 6),
        ("1/4t", 16, 8),
        ("1/8 1 1", 12, 1),
        ("1/8t", 8, 4),
        ("1/16t 1 75", 4, 3),
    ],
)
def test_step_and_gate_in_clocks(make_sim, words, step, gate):
    heard = ticks(holding(make_sim, "ARP up " + words, "93 3C 55"), step + 1)
    assert {tick: text for tick, text in enumerate(heard) if text} == {
        0: "93 3C 55",
        gate: "83 3C 00",
        step: "93 3C 55",
    }


def test_a_full_gate_ends_a_note_as_the_next_begins(make_sim):
    assert ticks(holding(make_sim, "ARP up 1/32 1 100"), 4) == ["90 3C 40", "", "", "80 3C 00 90 40 40"]


def test_by_sysex(sim):
    sim.send("cable1", add_pipe(1, IDS["ARP"], 1, 3, 1, 50) + attach(JACK, 2, 1))
    sim.send("jack2", G_C_E)
    assert notes(sim, 3) == [67, 64, 60]


def test_keys_come_and_go_while_it_runs(make_sim):
    sim = holding(make_sim, "ARP up 1/32")
    assert notes(sim, 3) == [60, 64, 67]
    sim.send("jack2", "90 40 00 90 30 40")
    assert sorted(notes(sim, 3)) == [48, 60, 67]


def test_the_last_key_ends_the_note_with_no_further_clock(make_sim):
    sim = holding(make_sim, "ARP up", "90 3C 40")
    assert ticks(sim, 1) == ["90 3C 40"]
    assert sim.send("jack2", "80 3C 00") == {"cable2": "80 3C 00"}
    assert ticks(sim, 12) == [""] * 12


@pytest.mark.parametrize("message", ["B0 7B 00", "B0 78 00"])
def test_all_notes_off_lifts_the_keys_of_its_channel(make_sim, message):
    sim = holding(make_sim, "ARP up 1/32", G_C_E + " 91 30 40")
    assert sim.send("jack2", message) == {"cable2": message}
    assert notes(sim, 3) == [48] * 3


def test_stop_ends_the_note_and_start_begins_again(make_sim):
    sim = holding(make_sim, "ARP up 1/32")
    assert ticks(sim, 4)[-1] == "90 40 40"
    assert sim.send("jack2", "FC") == {"cable2": "FC 80 40 00"}
    assert sim.send("jack2", "FA") == {"cable2": "FA"}
    assert notes(sim, 2) == [60, 64]


def test_an_octave_past_the_top_is_a_rest(make_sim):
    assert ticks(holding(make_sim, "ARP up 1/32 2", "90 7F 40"), 7)[::3] == ["90 7F 40", "", "90 7F 40"]


def test_keys_past_the_sixteenth_are_ignored(make_sim):
    sim = holding(make_sim, "ARP up 1/32", [byte for note in range(40, 60) for byte in (0x90, note, 64)])
    assert notes(sim, 17) == [*range(40, 56), 40]


def test_other_messages_pass(make_sim):
    played = "B0 01 02 E0 01 02 FB"
    assert holding(make_sim, "ARP up").send("jack2", played) == {"cable2": played}


def test_it_follows_a_clock_of_the_board(make_sim):
    settings = toml(
        clock1={"run": True, "bpm": 150},
        jack2={"to": ["virtual1"]},
        virtual1={"to": ["cable2"], "slot": 1},
        slot1=["ARP up 1/16"],
    )
    sim, synths = make_sim(settings=settings), Synths()
    sim.play("jack2", G_C_E)
    sim.play("jack2", G_C_E.replace("90", "80"), 2000)
    sim.wait(3000)
    assert not synths.hear(sim.messages())
    assert synths.presses == 20


@pytest.mark.parametrize(
    ("swing", "onsets"), [(50, [0, 6, 12, 18]), (67, [0, 8, 12, 20]), (75, [0, 9, 12, 21])]
)
def test_swing_holds_every_second_step_back(slot, swing, onsets):
    play = slot(f"ARP up 1/16 1 100 {swing}")
    play("90 3C 40")
    assert [clock for clock in range(24) if "90 3C 40" in play("F8")] == onsets


def test_the_random_order_draws_from_all_keys_and_octaves(slot):
    heard = slot("ARP random 1/32 2")("90 3C 40 90 40 40" + " F8" * 150).split()
    notes = heard[1::6]
    assert set(notes) == {"3C", "40", "48", "4C"}
    assert notes[:-4] != notes[4:]


def test_it_keeps_its_keys_while_a_knob_moves_its_order(slot):
    play = slot("ARP up 1/32", **knob("order", "up", "played"))
    assert play("90 40 40 90 3C 40" + " F8" * 6).split()[1::6] == ["3C", "40"]
    play.turn(127)
    assert play(" F8" * 6).split()[1::6] == ["40", "3C"]
