"""A release goes where its press went, whatever changed between."""

from random import Random

import pytest

from circuitklik.sim.board import State
from circuitklik.sim.interpreter import ReloadException
from helpers.traffic import commands, hexed, routes, seeds, still_down

HELD = "90 3C 40 B1 40 7F"
LIFTED = "80 3C 00 B1 40 00"


@pytest.mark.parametrize(
    "change",
    [
        ["0F 01 01 01 01 03"],
        ["0F 01 01 01 01"],
        ["06 05"],
        ["11 01 00 01 01 00 0C 00 00", "11 00 02 01 01 01"],
        ["11 01 00 01 00 00 01 0F 00", "11 00 02 01 01 01"],
        ["0F 01 01 01 01 03", "0F 01 01 01 01 00", "0F 00"],
    ],
    ids=["moved", "removed", "all cleared", "transposed", "filtered", "three changes"],
)
def test_pressure_and_releases_follow_the_press(make_sim, change):
    sim = make_sim(settings=routes(jack2="jack3"))
    assert sim.send("jack2", HELD) == {"jack3": HELD}
    assert sim.send("cable1", commands(*change)) == {}
    assert sim.send("jack2", "A0 3C 11 90 3C 00 B1 40 20") == {"jack3": "A0 3C 11 90 3C 00 B1 40 20"}


def test_a_key_struck_again_after_a_change_is_released_in_both_places(make_sim):
    sim = make_sim(settings=routes(jack2="jack3"))
    sim.send("jack2", "90 3C 40")
    sim.send("cable1", commands("0F 01 01 01 01 03"))
    assert sim.send("jack2", "90 3C 41") == {"jack4": "90 3C 41"}
    assert sim.send("jack2", "80 3C 00") == {"jack3": "80 3C 00", "jack4": "80 3C 00"}


def test_notes_follow_into_and_out_of_thru(make_sim):
    thru = '[thru]\nidle_seconds = 15\n[thru2]\nenabled = true\nto = ["jack4"]\n'
    sim = make_sim(settings=routes(jack2="jack3") + thru)
    sim.send("jack2", "90 3C 40")
    sim.wait(16_000)
    assert sim.send("jack2", "80 3C 00 90 3E 40") == {"jack3": "80 3C 00", "jack4": "90 3E 40"}
    assert sim.send("cable1", "F6") == {"jack1": "F6"}
    assert sim.send("jack2", "80 3E 00 90 40 40") == {"jack4": "80 3E 00", "jack3": "90 40 40"}


@pytest.mark.parametrize(
    "stop",
    [
        lambda sim: sim.save("notes.txt", "Set list"),
        lambda sim: sim.play("cable1", commands("06 00")),
        lambda sim: sim.play("cable1", commands("06 04")),
        lambda sim: sim.play("cable1", commands("06 09")),
        lambda sim: sim.play("cable1", commands("10 00 01")),
        lambda sim: sim.type("\x03"),
    ],
    ids=["reload", "reset", "factory settings", "bootloader", "bus on", "Ctrl-C"],
)
def test_what_sounds_is_released_before_the_firmware_stops(make_sim, stop):
    sim = make_sim(settings=routes(jack2="jack2 jack3 cable1 cable2"))
    sim.send("jack2", HELD)
    stop(sim)
    assert sim.wait_until(lambda: sim.board.starts > 1 or sim.board.state is not State.RUNNING)
    assert sim.out() == dict.fromkeys(["jack2", "jack3", "cable1", "cable2"], LIFTED)


def test_a_reload_ends_an_open_sysex_and_sends_what_waited(make_sim):
    sim = make_sim(settings=routes(jack1="jack3", jack2="jack3"))
    sim.send("jack1", "F0 01")
    sim.send("jack2", "90 3C 40")
    sim.save("notes.txt", "")
    assert sim.out() == {"jack3": "F0 01 F7 90 3C 40 80 3C 00"}


@pytest.mark.parametrize("to", ["jack2", "jack3", "cable1"])
def test_a_reload_between_sending_a_note_and_remembering_it_leaves_nothing_sounding(make_sim, to):
    sim = make_sim(settings=f'[jack1]\nto = ["{to}"]\nslot = 1\n[slot1]\npipes = ["SCALE C# major up"]')

    def reload(*_arguments):
        raise ReloadException

    sim.device.router.dispatcher._held.add = reload
    sim.play("jack1", "90 3D 40")
    sim.wait(10_000)
    assert sim.out() == {to: "90 3D 40 80 3D 00"}
    assert sim.board.starts == 2


def test_the_notes_of_a_host_that_is_unplugged_are_released(sim):
    sim.send(cable1=HELD, cable4=HELD)
    sim.plug_usb(False)
    sim.wait(100)
    assert sim.out() == {"jack1": LIFTED, "jack4": LIFTED}


@pytest.mark.parametrize("seed", seeds(4))
def test_no_note_outlives_its_key_across_random_routes_and_bridges(sim, seed):
    random = Random(seed)
    inputs = ["jack1", "jack2", "jack3", "cable1"]
    down = set()
    for _ in range(120):
        if (luck := random.random()) < 0.03:
            sim.wait(10)  # a release that is lost with the bridge is for `klik bridge` to make up
            sim.run_bridge(not sim.bridge.running)
        elif luck < 0.3:
            kind, target_kind = random.choice([(0, 1), (1, 0), (1, 1), (1, 2), (2, 1), (2, 0)])
            targets = random.sample(range(4), random.randrange(3))
            sim.play("cable1", commands(hexed(0x0F, 1, kind, random.randrange(3), target_kind, *targets)))
        else:
            key = port, status, number = random.choice(inputs), random.choice([0x90, 0x91, 0xB0]), 64
            sim.play(port, hexed(status, number, 0 if key in down else 127))
            down ^= {key}
        sim.wait(random.choice([0.2, 2]))
    for port, status, number in sorted(down):
        sim.play(port, hexed(status, number, 0))
    sim.run_bridge(True)
    sim.wait(1000)
    assert {port: still_down(heard) for port, heard in sim.messages().items() if still_down(heard)} == {}
