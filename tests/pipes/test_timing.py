"""The pipes that keep time: LENGTH, DELAY, REPEAT, HUMANIZE, LFO, THIN and NOECHO."""

import pytest

from helpers.patching import toml
from helpers.playing import ALL_NOTES_OFF, clocks, knob

ON, OFF = "90 3C 40", "80 3C 00"


@pytest.mark.parametrize(
    ("words", "played", "expected"),
    [
        ("LENGTH 250 ms", [(0, ON), (10, "90 3C 00")], [(0, ON), (250, OFF)]),
        ("LENGTH 250 ms", [(0, ON), (400, "A0 3C 01"), (500, OFF)], [(0, ON), (250, OFF)]),
        ("LENGTH 250 ms", [(0, ON), (10, OFF), (200, ON)], [(0, ON), (200, OFF), (200, ON), (450, OFF)]),
        (
            "LENGTH 250 ms",
            [(0, ON), (50, ALL_NOTES_OFF), (100, ON)],
            [(0, ON), (50, OFF), (50, ALL_NOTES_OFF), (100, ON), (350, OFF)],
        ),
        ("LENGTH 1/16", [(0, ON), (800, ON)], [(0, ON), (750, OFF), (800, ON), (925, OFF)]),
        (
            "DELAY 100 ms",
            [(0, ON), (10, "F8"), (20, "F0 01 F7"), (30, OFF)],
            [(20, "F0 01 F7"), (100, ON), (110, "F8"), (130, OFF)],
        ),
        ("DELAY 100 ms clock", [(0, "FA"), (10, ON), (20, "FC")], [(10, ON), (100, "FA"), (120, "FC")]),
        ("DELAY 100 ms notes", [(0, ON), (10, "F8"), (20, "C0 01")], [(10, "F8"), (20, "C0 01"), (100, ON)]),
        (
            "DELAY 100 ms",
            [(0, ON), (10, "B0 07 01"), (20, ALL_NOTES_OFF)],
            [(110, "B0 07 01"), (120, ALL_NOTES_OFF), (120, OFF)],
        ),
        ("DELAY 1/4", [(0, ON), (10, OFF)], [(750, ON), (750, OFF)]),
        (
            "REPEAT 100 ms 30",
            [(0, ON), (210, OFF)],
            [(0, ON), (30, OFF), (100, ON), (130, OFF), (200, ON), (210, OFF)],
        ),
        ("REPEAT 100 ms 100", [(0, ON), (150, OFF)], [(0, ON), (100, OFF), (100, ON), (150, OFF)]),
        ("REPEAT 1/8", [(0, ON), (900, OFF)], [(0, ON), (900, OFF)]),
        (
            "THIN 20",
            [
                (0, "B0 01 01"),
                (5, "B0 01 02"),
                (8, "B0 02 01"),
                (12, "B0 01 03"),
                (30, "B0 01 04"),
                (90, "B0 01 05"),
            ],
            [(0, "B0 01 01"), (8, "B0 02 01"), (20, "B0 01 03"), (40, "B0 01 04"), (90, "B0 01 05")],
        ),
        (
            "THIN 20",
            [(0, "E0 00 41"), (5, "E0 00 42"), (10, "E0 00 40")],
            [(0, "E0 00 41"), (10, "E0 00 40")],
        ),
        ("THIN 20", [(0, "D0 01"), (5, "D0 02"), (10, "D0 03")], [(0, "D0 01"), (20, "D0 03")]),
        ("THIN 20", [(0, "B0 06 01"), (5, "B0 06 02")], [(0, "B0 06 01"), (5, "B0 06 02")]),
    ],
)
def test_when_it_comes_out(slot, words, played, expected):
    assert slot(words).timed(*played) == expected


def test_a_note_length_counts_clocks(slot):
    play = slot("LENGTH 1/8")
    assert play(f"{ON} {OFF}" + clocks(5) + "90 3D 40" + clocks(6)) == f"{ON} 90 3D 40"
    assert play.wait(500) == ""
    assert play(clocks(1)) == OFF
    assert play("90 3D 41" + clocks(11)) == "80 3D 00 90 3D 41"
    assert play("FC") == "FC 80 3D 00"


def test_more_notes_than_can_wait_for_clocks_all_end(slot):
    play = slot("LENGTH 1/1")
    heard = play([byte for channel in (0, 1) for note in range(100) for byte in (0x90 | channel, note, 64)])
    heard += " " + play.wait(3000)
    assert sorted(heard.split()[::3]) == [status for status in ("80", "81", "90", "91") for _ in range(100)]


def test_a_note_that_waits_for_clocks_ends_after_its_pipe_was_bypassed_for_a_moment(slot):
    play = slot("LENGTH 1/8", **knob("bypass"))
    play(ON)
    assert play.turn(127) + play.turn(0) + play(OFF) == ""
    assert play.wait(1000) == OFF


def test_a_knob_sweeps_note_lengths(slot):
    play = slot("LENGTH 1/8", **knob("length", "1/32", "1/4"))
    play.turn(0)
    assert [play(ON + clocks(2)), play(clocks(1))] == [ON, OFF]


def test_clock_is_delayed_by_clocks_and_none_is_lost_at_stop(slot):
    sim = slot("DELAY 2 clocks clock").sim
    assert [sim.send("jack2", each).get("cable2") for each in ("FA F8", "F8", "F8", "FC")] == [
        None,
        "FA",
        "F8",
        "F8 F8 FC",
    ]


def test_a_release_does_not_overtake_its_press_when_the_delay_shrinks(slot):
    play = slot("DELAY 300 ms", **knob("time", "0 ms", "300 ms"))
    assert play(ON) + play.turn(0) + play(OFF) == ""
    assert play.wait(300) == f"{ON} {OFF}"


def test_repeats_come_on_the_grid_of_the_song(slot):
    play = slot("REPEAT 1/8")
    assert play(f"F2 01 00 FB {ON}" + clocks(1)) == f"F2 01 00 FB {ON} {OFF}"
    assert [play(clocks(5)), play(clocks(1)), play(OFF + clocks(24))] == ["", ON, OFF]


def test_humanized_notes_vary_within_bounds_and_keep_their_length(slot):
    sim = slot("HUMANIZE 10 20").sim
    began = sim.now_ms
    for at in range(40):
        sim.play("jack2", "90 3C 7A", 100 * at)
        sim.play("jack2", OFF, 100 * at + 50)
    sim.wait(4100)
    heard = sim.timed()["cable2"]
    lates = [(ms - began) % 100 for ms, _ in heard[::2]]
    velocities = {int(message[-2:], 16) for _, message in heard[::2]}
    assert min(lates) < 6 < 16 < max(lates) < 24
    assert len(velocities) > 8 and min(velocities) >= 112 and max(velocities) == 127
    assert all(abs(off[0] - on[0] - 50) < 3 for on, off in zip(heard[::2], heard[1::2], strict=True))


def test_humanized_notes_never_change_places_with_their_releases(slot):
    play = slot("HUMANIZE 0 100")
    assert f"{play(f'{ON} {OFF} ' * 30)} {play.wait(200)}".split() == f"{ON} {OFF} ".split() * 30


@pytest.mark.parametrize(
    ("shape", "values"),
    [
        ("sine", [0, 16, 50, 84, 100, 84, 50, 16, 0]),
        ("triangle", [0, 25, 50, 75, 100, 75, 50, 25, 0]),
        ("saw-up", [0, 13, 25, 38, 50, 63, 75, 88, 0]),
        ("saw-down", [100, 88, 75, 63, 50, 38, 25, 13, 100]),
        ("square", [100, 0, 100]),
    ],
)
def test_the_shapes_of_an_lfo(slot, shape, values):
    heard = slot(f"LFO 74 1/8t {shape} 0 100 3")(clocks(9))
    assert heard == " ".join(f"B2 4A {value:02X}" for value in values)


def test_an_lfo_follows_song_position(slot):
    assert slot("LFO 1 1/4 triangle")("F2 02 00 FB F8") == "F2 02 00 FB B0 01 7F"


def test_a_random_lfo_takes_a_value_for_each_period(slot):
    assert 15 < slot("LFO 1 1/16 random")(clocks(120)).count("B0 01") <= 20


def test_a_free_lfo_keeps_its_period(slot):
    play = slot("LFO 1 400 ms square")
    play.wait(1)
    play.sim.wait(8000)
    times = [ms for ms, message in play.sim.timed()["cable2"] if message == "B0 01 7F"]
    assert (times[-1] - times[0]) / (len(times) - 1) == pytest.approx(400, abs=1)
    assert len(times) == 20


def test_an_echo_is_dropped_and_the_devices_own_playing_passes(make_sim):
    sim = make_sim(
        settings=toml(
            cable2={"slot": 1}, jack2={"slot": 2}, slot1=["NOECHO remember"], slot2=["NOECHO drop 1 100"]
        )
    )
    for message in ON, "B0 40 7F", "F8", OFF, "B0 40 00", "C0 01":
        assert sim.send("cable2", message) == {"jack2": message}
        assert sim.send("jack2", message) == {}
    assert sim.send("jack2", "C0 01") == {"cable2": "C0 01"}
    sim.send("cable2", "C0 02")
    sim.wait(100)
    assert sim.send("jack2", "C0 02") == {"cable2": "C0 02"}


def test_a_loop_through_a_device_that_echoes_dies_out(make_sim):
    sim = make_sim(
        settings=toml(jack2={"slot": 1, "to": ["jack2"]}, slot1=["NOECHO drop", "NOECHO remember"])
    )
    for message in ON, OFF, "B0 01 02":
        rounds = 0
        while message and rounds < 5:
            message, rounds = sim.send("jack2", message).get("jack2"), rounds + 1
        assert not message
