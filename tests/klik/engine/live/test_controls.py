from itertools import pairwise

import pytest

from helpers.patching import CABLE, JACK, Synths, complaints, on_jack2, plugin, route

KNOB = "jack1 channel 1 cc 20"


def control(sets, source=KNOB, **keys):
    return {"from": source, "sets": sets, **keys}


def turn(sim, value, controller=20):
    assert sim.send("jack1", [0xB0, controller, value]) == {}


def press(sim, controller=20):
    turn(sim, 127, controller)
    turn(sim, 0, controller)


def plays(sim, note=60):
    """The notes that a key gives, wherever they go."""
    sim.play("jack2", [0x90, note, 64, 0x80, note, 0])
    sim.settle()
    return [int(each[3:5], 16) for heard in sim.messages().values() for each in heard if each[0] == "9"]


@pytest.mark.parametrize(
    ("ends", "expected"),
    [([0, 12], [0, 0, 1, 6, 12]), ([12, 0], [12, 12, 11, 6, 0]), ([], [0, 5, 6, 64, 127])],
)
def test_a_knob_scales_to_the_nearest_value(make_sim, ends, expected):
    sim = make_sim(settings=on_jack2("NOTECHG up 3", control1=control("slot1 pipe 1 semitones", range=ends)))
    assert (plays(sim, 0), complaints(sim)) == ([3], [])
    heard = []
    for value in (0, 5, 6, 64, 127):
        turn(sim, value)
        heard += plays(sim, 0)
    assert heard == expected


def test_up_and_down_share_a_parameter_and_stop_at_its_ends(make_sim):
    sets = "slot1 pipe 1 semitones"
    up, down = (
        control(sets, mode="up", range=[0, 2]),
        control(sets, KNOB[:-1] + "1", mode="down", range=[0, 2]),
    )
    sim = make_sim(settings=on_jack2("NOTECHG up 1", control1=up, control2=down))
    heard = []
    for controller in (20, 20, 21, 21, 21, 20):
        press(sim, controller)
        heard += plays(sim)
    assert heard == [62, 62, 61, 60, 60, 61]


def test_a_switch_toggles_between_two_words(make_sim):
    chords = control("slot1 pipe 1 chord", "GP15", mode="toggle", range=["fifth", "octave"])
    sim = make_sim(settings=on_jack2("CHORD fifth", control1=chords))
    heard = []
    for _ in range(2):
        sim.switch("GP15", True)
        sim.switch("GP15", False)
        heard.append(plays(sim))
    assert heard == [[60, 72], [60, 67]]


def test_a_pipe_that_is_written_as_bypassed_can_be_switched_in(make_sim):
    sim = make_sim(
        settings=on_jack2("bypass NOTECHG up 1", control1=control("slot1 pipe 1 bypass", mode="toggle"))
    )
    assert plays(sim) == [60]
    press(sim)
    assert plays(sim) == [61]


def test_a_key_bypasses_for_as_long_as_it_is_held(make_sim):
    sim = make_sim(
        settings=on_jack2("NOTECHG up 1", control1=control("slot1 pipe 1 bypass", "jack1 channel 1 note 0"))
    )
    sim.send("jack1", "90 00 01")
    assert plays(sim) == [60]
    sim.send("jack1", "90 00 00")
    assert plays(sim) == [61]


def test_bypassing_an_arpeggiator_ends_its_note_and_it_still_sees_the_keys_go_up(make_sim):
    sim, synths = (
        make_sim(settings=on_jack2("ARP up 1/32", control1=control("slot1 pipe 1 bypass"))),
        Synths(),
    )
    for port, data in [("jack2", "90 3C 40 F8"), ("jack1", "B0 14 7F")]:
        sim.play(port, data)
        sim.settle()
    assert (synths.hear(sim.messages()), synths.presses) == (set(), 1)
    sim.send("jack2", "80 3C 00")
    turn(sim, 0)
    assert set(sim.send("jack2", "F8 " * 9)["cable2"].split()) == {"F8"}


def test_a_divider_keeps_its_count(make_sim):
    sim = make_sim(settings=on_jack2("CLKDIVD 2", control1=control("slot1 pipe 1 ratio", range=[2, 4])))
    assert sim.send("jack2", "FA F8 F8") == {"cable2": "FA F8"}
    turn(sim, 127)
    assert (sim.send("jack2", "F8 F8"), sim.send("jack2", "F8")) == ({}, {"cable2": "F8"})


def test_values_that_do_not_go_together_wait_until_they_do(make_sim):
    low, high = control("slot1 pipe 1 from"), control("slot1 pipe 1 to", KNOB[:-1] + "1")
    sim = make_sim(settings=on_jack2("NOTERNG 50 70", control1=low, control2=high))
    turn(sim, 80)
    assert plays(sim) == [60]
    turn(sim, 90, 21)
    assert (plays(sim), plays(sim, 85), complaints(sim)) == ([], [85], [])


def test_a_control_can_choose_the_slot_that_is_called(make_sim):
    slots = {"slot2": ["NOTECHG up 2"], "slot3": ["NOTECHG up 3"]}
    sim = make_sim(
        settings=on_jack2("SLOTCHN 2", **slots, control1=control("slot1 pipe 1 slot", range=[2, 3]))
    )
    turn(sim, 127)
    assert plays(sim) == [63]


def test_a_control_can_choose_the_input_that_is_copied_to(make_sim):
    sim = make_sim(
        settings=on_jack2("LOOPBCK jack voice 3", control1=control("slot1 pipe 1 jack", range=[3, 4]))
    )
    turn(sim, 127)
    assert sim.send("jack2", "C0 01") == {"cable4": "C0 01", "cable2": "C0 01"}


def test_a_control_can_change_what_a_pipe_handles(make_sim):
    statuses = control("slot1 pipe 1 status", range=["program", "clock"])
    sim = make_sim(settings=on_jack2("MSGFLTR status exclude program", control1=statuses))
    turn(sim, 127)
    assert sim.send("jack2", "C0 01 F8") == {"cable2": "C0 01"}


def test_a_pipe_of_your_own_that_is_built_anew_leaves_no_note_behind(make_sim):
    drone = plugin(
        "if status == 0x90 and second:\n    later(0, 0x91, values[0], 64)",
        parameters="Number('n'),",
        setup="later = context.later()",
    )
    sim, synths = (
        make_sim(
            settings=on_jack2("DRONE 1", control1=control("slot1 pipe 1 n")), files={"pipes/drone.py": drone}
        ),
        Synths(),
    )
    for port, data in [("jack2", "90 3C 40"), ("jack1", "B0 14 02"), ("jack2", "90 3D 40 80 3C 00 80 3D 00")]:
        sim.play(port, data)
        sim.settle()
    assert (synths.hear(sim.messages()), synths.presses) == (set(), 2)


def test_a_knob_sets_a_tempo(make_sim):
    clock = {"clock1": {"run": True}, "virtual1": {"to": ["jack4"]}}
    sim = make_sim(settings=on_jack2(**clock, control1=control("clock1 bpm", range=[62.5, 250])))
    for value, gap_ms in (127, 10), (0, 40):
        sim.send("jack1", [0xB0, 20, value])
        sim.send("cable1", route(JACK, 3, CABLE, value % 2 + 1))  # a change leaves it where it is
        sim.wait(400)
        gaps = [later - earlier for (earlier, _), (later, _) in pairwise(sim.timed()["jack4"])]
        assert gaps[2:] == pytest.approx([gap_ms] * len(gaps[2:]), abs=1.2)


def test_it_changes_what_plays_and_not_what_is_saved(make_sim):
    sim = make_sim(settings=on_jack2("NOTECHG up 0", control1=control("slot1 pipe 1 semitones")))
    turn(sim, 5)
    sim.send("cable1", route(JACK, 2, CABLE, 3))
    assert plays(sim) == [65]
    sim.wait(2000)
    sim.power_cycle()
    assert plays(sim) == [60]


def test_it_moves_the_pipe_of_the_scene_in_force(make_sim):
    scenes = {
        "scenes": {"select": "jack1 channel 1 program"},
        "scene2.slot1": ["NOTECHG down 2"],
        "scene3.slot1": [],
    }
    sim = make_sim(settings=on_jack2("NOTECHG up 0", **scenes, control1=control("slot1 pipe 1 semitones")))
    heard = []
    for played in ("B0 14 05", "C0 01", "B0 14 07", "C0 02 B0 14 09", "C0 00"):
        assert sim.send("jack1", played) == {}
        heard += plays(sim)
    assert heard == [65, 58, 53, 60, 65]


def test_a_knob_swept_at_wire_rate_loses_no_note(make_sim):
    sim, synths = (
        make_sim(settings=on_jack2("VLCURV1 9 9 9 9", control1=control("slot1 pipe 1 at-50"))),
        Synths(),
    )
    sim.play("jack1", [byte for value in range(1000) for byte in (0xB0, 20, value % 128)])
    sim.play("jack2", [byte for note in range(500) for byte in (0x90, note % 128, 50, 0x80, note % 128, 0)])
    sim.settle()
    assert (synths.hear(sim.messages()), synths.presses) == (set(), 500)


def test_a_divider_counts_on_while_it_is_bypassed(make_sim):
    sim = make_sim(settings=on_jack2("CLKDIVD 4", control1=control("slot1 pipe 1 bypass")))
    sim.send("jack2", "FA F8")
    turn(sim, 127)
    sim.send("jack2", "F8 F8")
    turn(sim, 0)
    assert [sim.send("jack2", "F8") for _ in range(2)] == [{}, {"cable2": "F8"}]


@pytest.mark.parametrize("ends", [[100, 500], ["100 ms", "0.5 s"]])
def test_the_range_of_a_time(make_sim, ends):
    sim = make_sim(settings=on_jack2("LENGTH 1/8", control1=control("slot1 pipe 1 length", range=ends)))
    assert complaints(sim) == []
    turn(sim, 127)
    sim.play("jack2", "90 3C 40 80 3C 00")
    sim.wait(600)
    (pressed, _), (released, _) = sim.timed()["cable2"]
    assert released - pressed == pytest.approx(500, abs=3)


@pytest.mark.parametrize(
    ("pipes", "sets", "played", "rest"),
    [
        (["CCCHANG map 1 64"], "pipe 1 bypass", "B0 01 7F", "B0 40 00"),
        (["CCCHANG map 1 64", "CHANMAP map 1 2"], "pipe 2 to", "B0 01 7F", "B1 40 00"),
        (["CONVERT cc 1 to bend"], "pipe 1 bypass", "B0 01 7F", "E0 00 40"),
        (["CONVERT cc 1 to cc 64"], "pipe 1 target", "B0 01 7F", "B0 40 00"),
    ],
)
def test_a_pedal_or_wheel_that_a_pipe_made_is_not_left_behind(make_sim, pipes, sets, played, rest):
    sim = make_sim(settings=on_jack2(*pipes, control1=control("slot1 " + sets)))
    sim.send("jack2", played)
    assert sim.send("jack1", "B0 14 7F") == {"cable2": rest}
