from itertools import pairwise

import pytest

from helpers.patching import CABLE, JACK, Synths, command, complaints, route, toml

NOTE = "90 3C 40 80 3C 00"
SELECT = {"select": "jack1 channel 16 program"}


def scenes(choosers=SELECT, **tables):
    """jack2 goes to cable2, jack3 and jack4 in scenes 1, 2 and 4. `scene2_slot1` is [scene2.slot1]."""
    routes = {"scene2_jack2": {"to": ["jack3"]}, "scene4_jack2": {"to": ["jack4"]}}
    return toml(scenes=choosers, **{name.replace("_", "."): keys for name, keys in (routes | tables).items()})


def goes_to(sim):
    (port,) = sim.send("jack2", NOTE)
    return port


@pytest.mark.parametrize(
    ("source", "to_second", "to_missing"),
    [
        ("jack1 channel 16 program", "CF 01", "CF 02"),
        ("jack1 channel any cc 3", "B5 03 01", "B0 03 7F"),
        ("jack1 channel 1 note C1", "90 19 40 80 19 00", ""),
    ],
)
def test_a_source_selects_a_scene_and_goes_no_further(make_sim, source, to_second, to_missing):
    sim = make_sim(settings=scenes({"select": source}))
    assert goes_to(sim) == "cable2"
    assert sim.send("jack1", to_second + " " + to_missing) == {}
    assert goes_to(sim) == "jack3"
    assert sim.send("jack1", "C0 01 B0 04 01 90 1A 40") == {"cable1": "C0 01 B0 04 01 90 1A 40"}
    assert complaints(sim) == []


def test_next_and_previous_go_round_the_scenes_that_there_are(make_sim):
    sim = make_sim(settings=scenes({"next": "jack1 channel 1 cc 80", "previous": "GP15"}))
    heard = []
    for _ in range(3):
        sim.send("jack1", "B0 50 40 B0 50 60 B0 50 7F B0 50 7F B0 50 00")
        heard.append(goes_to(sim))
    for _ in range(2):
        sim.switch("GP15", True)
        sim.switch("GP15", False)
        heard.append(goes_to(sim))
    assert heard == ["jack3", "jack4", "cable2", "jack4", "jack3"]


def test_a_foot_switch_that_sends_no_release_counts_at_each_press(make_sim):
    sim = make_sim(settings=scenes({"next": "jack1 channel 1 cc 80"}))
    for _ in range(2):
        sim.send("jack1", "B0 50 7F")
        sim.wait(400)
    assert goes_to(sim) == "jack4"


def test_a_switch_that_bounces_counts_once(make_sim):
    sim = make_sim(settings=scenes({"next": "GP15"}))
    for closed in (True, False):
        for bounce in range(7):
            sim.board.set_switch(15, closed == (bounce % 2 == 0))
            sim.wait(2)
        sim.wait(100)
    assert goes_to(sim) == "jack3"


def test_a_scene_can_have_a_source_of_its_own(make_sim):
    sim = make_sim(settings=scenes({}, scene4={"from": "GP14"}))
    sim.switch("GP14", True)
    assert goes_to(sim) == "jack4"


def test_a_pin_that_is_taken_costs_only_its_switch(make_sim):
    sim = make_sim(settings=scenes({"next": "GP1", **SELECT}))
    assert "The switch on GP1 is off: GP1 in use" in sim.console()
    sim.send("jack1", "CF 01")
    assert goes_to(sim) == "jack3"


@pytest.mark.parametrize("port", ["jack1", "jack3", "cable1", "cable2"])
def test_the_very_next_message_plays_in_the_new_scene(make_sim, port):
    sim = make_sim(
        settings=toml(
            scenes={"select": f"{port} channel 16 program", "next": f"{port} channel 16 cc 80"},
            **{port: {"to": ["jack2"]}, f"scene2.{port}": {"to": ["jack4"]}},
        )
    )
    heard = sim.send(port, "90 3C 40 CF 01 90 3D 40 80 3C 00 BF 50 7F 90 3E 40 80 3D 00 80 3E 00")
    assert heard == {"jack2": "90 3C 40 80 3C 00 90 3E 40 80 3E 00", "jack4": "90 3D 40 80 3D 00"}


def test_a_folded_cable_is_a_source_too(make_sim):
    sim = make_sim(settings=scenes({"select": "cable3 channel 16 program"}), bridge=False)
    assert sim.send("cable1", "CF 01") == {}
    assert goes_to(sim) == "jack3"


def test_sysex_chooses_a_scene(make_sim):
    sim = make_sim(settings=scenes({}))
    sim.send("cable1", command(6, 2))
    assert sim.send("cable1", command(0x60, 0x20, 2)) == {"cable1": command(6, 3, 6).strip()}
    assert sim.send("cable1", command(0x60, 0x20, 3)) == {"cable1": command(6, 3, 0).strip()}
    assert goes_to(sim) == "jack4"


def test_it_sends_its_messages_on_entering(make_sim):
    sent = ["jack3 B0 00 01 20 02 C0 05", "cable4 F0 43 10 F7 FA", "jack3 F3 01"]
    sim = make_sim(settings=scenes(scene1={"send": "jack4 C0 09"}, scene2={"send": sent}))
    assert sim.out() == {"jack4": "C0 09"}
    assert sim.send("jack1", "CF 01") == {
        "jack3": "B0 00 01 B0 20 02 C0 05 F3 01",
        "cable4": "F0 43 10 F7 FA",
    }
    assert sim.send("jack1", "CF 01") == {}
    assert sim.send("jack1", "CF 00") == {"jack4": "C0 09"}


def test_pedals_and_wheels_come_to_rest_where_they_were_moved(make_sim):
    sim = make_sim(settings=scenes())
    sim.send("jack2", "B0 40 7F E0 00 70 D0 20")
    assert sim.send("jack1", "CF 01") == {}
    assert sim.send("jack2", "B0 40 00 E0 00 40 D0 00")["cable2"] == "B0 40 00 E0 00 40 D0 00"


def test_a_change_by_sysex_keeps_the_scene_and_lies_under_it(make_sim):
    sim = make_sim(settings=scenes())
    sim.send("jack1", "CF 01")
    sim.send("cable1", route(JACK, 2, CABLE, 4))
    assert goes_to(sim) == "jack3"
    sim.send("jack1", "CF 00")
    assert goes_to(sim) == "cable4"


def test_a_change_writes_no_flash_and_loads_no_code(make_sim):
    sim = make_sim(board="pico", settings=scenes(scene2_slot1=["ECHO 5"], jack2={"slot": 1}))
    sim.wait(2000)
    before = set(sim.board.modules), bytes(sim.board.nvm[:])
    for program in (1, 3, 0):
        sim.send(jack1=f"CF 0{program}", jack2=NOTE)
    sim.wait(12_000)
    assert (set(sim.board.modules), bytes(sim.board.nvm[:])) == before


def test_a_scene_has_its_own_tempo_and_misses_no_clock(make_sim):
    clock = {"clock1": {"run": True, "bpm": 125}, "virtual1": {"to": ["jack4"]}}
    sim = make_sim(settings=scenes(scene2_clock1={"bpm": 250}, **clock))
    sim.out()
    sim.play("jack1", "CF 01", 200)
    sim.play("jack1", "CF 00", 400)
    sim.wait(600)
    gaps = [round((later - earlier) / 10) for (earlier, _), (later, _) in pairwise(sim.timed()["jack4"])]
    assert set(gaps) == {1, 2}
    assert (gaps[0], gaps.count(1), gaps[-1]) == (2, pytest.approx(20, abs=1), 2)


def test_an_arpeggio_plays_on_where_two_scenes_share_its_slot(make_sim):
    sim = make_sim(settings=scenes(jack2={"slot": 1}, slot1=["ARP up 1/32"]))
    assert "90 3C 40" in sim.send("jack2", "90 3C 40 90 40 40 F8")["cable2"]
    sim.send("jack1", "CF 01")
    heard = sim.send("jack2", "F8 F8 F8")
    assert (heard["cable2"], "90 40 40" in heard["jack3"]) == ("80 3C 00", True)


def test_echoes_die_away_in_the_next_scene_and_cut_no_note_of_it(make_sim):
    tables = {"jack2": {"slot": 1}, "slot1": ["ECHO 20 1 50"], "scene2_jack2": {"slot": 0}}
    sim, synths = make_sim(settings=scenes(**tables)), Synths()
    for port, data in ("jack2", NOTE), ("jack1", "CF 01"), ("jack2", "90 3C 40"):
        sim.play(port, data)
        sim.wait(10)
    sim.wait(500)
    assert (synths.hear(sim.messages()), synths.presses) == ({("cable2", 0, 60)}, 3)
    sim.play("jack2", "80 3C 00")
    sim.settle()
    assert not synths.hear(sim.messages())


def test_thru_works_in_every_scene(make_sim):
    sim = make_sim(settings=scenes(thru3={"enabled": True, "to": ["jack1"]}))
    sim.plug_usb(False)
    sim.send("jack1", "CF 03")
    assert sim.send(jack2=NOTE, jack3=NOTE) == {"jack4": NOTE, "jack1": NOTE}


def test_a_hundred_and_twenty_eight_scenes(make_sim):
    tables = {f"scene{scene}.slot1": [f"NOTECHG up {scene - 1}"] for scene in (*range(2, 34), 128)}
    sim = make_sim(settings=toml(scenes=SELECT, jack2={"slot": 1}, **tables))
    for program in (1, 32, 127):
        sim.send("jack1", [0xCF, program])
        assert sim.send("jack2", "90 00 40") == {"cable2": f"90 {program:02X} 40"}


def test_a_pad_that_sends_no_note_off_is_pressed_each_time(make_sim):
    sim = make_sim(settings=scenes({"next": "jack1 channel 10 note C1"}))
    sim.send("jack1", "99 18 01 99 18 01")
    assert goes_to(sim) == "jack4"


@pytest.mark.parametrize(("before", "missed"), [("FA", 10), ("FA F8 FC F2 01 00 F8 F8 FB", 4)])
@pytest.mark.parametrize("through", [{"slot": 1}, {"to": ["virtual1"]}])
@pytest.mark.parametrize(
    ("pipe", "beat"), [("ARP up 1/4", "90 3C 40"), ("CLKDIVD 12", "F8"), ("REPEAT 1/4", "90 3C 40")]
)
def test_a_scenes_pipes_come_in_on_the_songs_grid(make_sim, pipe, beat, through, before, missed):
    virtual1 = {"slot": 1, "to": ["cable2"]}
    sim = make_sim(settings=scenes(slot1=[pipe], scene2_jack2=through, virtual1=virtual1))
    sim.send("jack2", before + " F8" * missed)
    sim.send("jack1", "CF 01")
    sim.send("jack2", "90 3C 40 F8 F8 F8")
    assert beat not in sim.send("jack2", "F8 " * 11).get("cable2", "")
    assert beat in sim.send("jack2", "F8")["cable2"]


def test_a_scenes_pipes_come_in_on_the_grid_of_a_clock_of_our_own(make_sim):
    clock, virtual1 = {"run": True, "start_stop": True}, {"to": ["jack4"]}
    tables = {"slot1": ["ARP up 1/4"], "scene2_virtual1": {"slot": 1}, "scene2_jack2": {"to": ["virtual1"]}}
    sim = make_sim(settings=scenes(clock1=clock, virtual1=virtual1, **tables))
    sim.wait(130)
    sim.play("jack1", "CF 01")
    sim.play("jack2", "90 3C 40", 5)
    sim.wait(1000)
    heard = sim.messages()["jack4"]
    assert heard[: heard.index("90 3C 40")].count("F8") % 24 == 1


def test_a_release_moves_no_wheel_in_the_scene_that_was_left(make_sim):
    tables = {"jack2": {"slot": 1}, "slot1": ["CONVERT pressure to bend"], "scene2_slot1": []}
    sim = make_sim(settings=scenes(**tables))
    assert sim.send("jack2", "D0 70") == {"cable2": "E0 00 70"}
    sim.send("jack1", "CF 01")
    assert sim.send("jack2", "D0 00")["cable2"] == "E0 00 40"


def test_what_a_pipe_plays_late_presses_no_pedal_in_the_scene_that_was_left(make_sim):
    tables = {"jack2": {"slot": 1}, "slot1": ["DELAY 100 ms", "CCCHANG map 1 64"], "scene2_slot1": []}
    sim = make_sim(settings=scenes(**tables))
    sim.play("jack2", "B0 01 7F B0 07 10")
    sim.play("jack1", "CF 01", 10)
    sim.wait(200)
    assert sim.out() == {"cable2": "B0 07 10"}
