"""Thru: other routes for the jacks while no host is playing."""

import pytest

from helpers.patching import Synths, command, toml

PROGRAM = "C0 01"
NORMAL, THRU = {"cable2": PROGRAM}, {"jack3": PROGRAM, "jack4": PROGRAM}


def with_thru(make_sim, idle_seconds=15, tables=None, **thru2):
    thru2 = {"enabled": True, "to": ["jack3", "jack4"], **thru2}
    return make_sim(settings=toml(thru={"idle_seconds": idle_seconds}, thru2=thru2, **tables or {}))


def in_thru(make_sim, **options):
    sim = with_thru(make_sim, **options)
    sim.wait(15_200)
    return sim


@pytest.mark.parametrize("cable", ["cable1", "cable4"])
def test_it_starts_after_the_hosts_silence_and_ends_at_its_first_message(make_sim, cable):
    sim = with_thru(make_sim)
    sim.wait(10_000)
    sim.send(cable, "FE")
    sim.wait(14_800)
    assert sim.send("jack2", PROGRAM) == NORMAL
    sim.wait(300)
    assert sim.send("jack2", PROGRAM) == THRU
    sim.play(cable, "C0 05")
    assert sim.send("jack2", PROGRAM) == {**NORMAL, cable.replace("cable", "jack"): "C0 05"}


def test_it_starts_on_time_across_the_wrap_of_the_tick_counter(make_sim):
    sim = with_thru(make_sim, idle_seconds=75)
    sim.send("cable1", "FE")
    sim.wait(74_000)
    assert sim.send("jack2", PROGRAM) == NORMAL
    sim.wait(1200)
    assert sim.send("jack2", PROGRAM) == THRU


def test_idle_time_0_means_only_with_no_host_and_plugging_in_alone_does_not_end_it(make_sim):
    sim = in_thru(make_sim, idle_seconds=0)
    assert sim.send("jack2", PROGRAM) == NORMAL
    sim.plug_usb(False)
    sim.wait(50)
    assert sim.send("jack2", PROGRAM) == THRU
    sim.plug_usb(True)
    assert sim.send("jack2", PROGRAM) == THRU
    sim.send("cable1", "FE")
    assert sim.send("jack2", PROGRAM) == NORMAL


def test_on_a_charger_the_first_message_after_the_start_takes_thru(make_sim):
    sim = with_thru(make_sim)
    sim.plug_usb(False)
    sim.board.reset("POWER_ON")
    for number in range(128):
        sim.play("jack2", [0xC0, number], 50 * number)
    sim.settle()
    heard = sim.messages()
    assert set(heard) == {"jack3", "jack4"}
    first = int(heard["jack3"][0][3:], 16)
    assert heard["jack3"] == [f"C0 {number:02X}" for number in range(first, 128)]


def test_it_has_its_own_slot(make_sim):
    tables = {"jack2": {"slot": 1}, "slot1": ["CHANMAP rotate 1"], "slot2": ["CHANMAP rotate 2"]}
    sim = in_thru(make_sim, to=["jack3"], slot=2, tables=tables)
    assert sim.send("jack2", PROGRAM) == {"jack3": "C2 01"}
    sim.send("cable1", "FE")
    assert sim.send("jack2", PROGRAM) == {"cable2": "C1 01"}


def test_what_misses_the_filter_takes_the_normal_routes(make_sim):
    sim = in_thru(make_sim, to=["jack3"], filter=["realtime", "sysex"])
    assert sim.send("jack2", "F8 C0 01 F0 01 F7 F6") == {"jack3": "F8 F0 01 F7", "cable2": "C0 01 F6"}


def test_a_jack_with_thru_off_keeps_its_routes(make_sim):
    assert in_thru(make_sim).send("jack4", PROGRAM) == {"cable4": PROGRAM}


def test_virtual_ports_reach_no_cable(make_sim):
    sim = in_thru(make_sim, to=["virtual1"], tables={"virtual1": {"to": ["cable1", "jack4"]}})
    assert sim.send("jack2", PROGRAM) == {"jack4": PROGRAM}


@pytest.mark.parametrize(("silent_ms", "expected"), [(5000, NORMAL), (16_000, THRU)])
def test_the_silence_before_it_was_enabled_counts(make_sim, silent_ms, expected):
    sim = with_thru(make_sim, enabled=False)
    sim.wait(silent_ms)
    sim.send("jack1", command(0x0E, 3, 1))
    sim.wait(100)
    assert sim.send("jack2", PROGRAM) == expected


def test_a_command_from_jack1_switches_it_off_at_once_and_on_again(make_sim):
    sim = in_thru(make_sim)
    sim.send("jack1", command(0x0E, 3, 1))
    assert sim.send("jack2", PROGRAM) == NORMAL
    sim.send("jack1", command(0x0E, 3, 1))
    sim.wait(100)
    assert sim.send("jack2", PROGRAM) == THRU


@pytest.mark.parametrize("pipes", [[], ["NOTECHG up 0"]], ids=["plain", "piped"])
def test_notes_held_on_the_way_in_and_out_end_where_they_began(make_sim, pipes):
    sim = with_thru(make_sim, to=["jack3"], slot=1, tables={"slot1": pipes})
    sim.send("jack2", "90 3C 40 B0 40 7F")
    sim.wait(15_200)
    assert sim.send("jack2", "90 3E 40 A0 3C 01 80 3C 00 B0 40 00 B1 40 7F") == {
        "cable2": "A0 3C 01 80 3C 00 B0 40 00",
        "jack3": "90 3E 40 B1 40 7F",
    }
    assert sim.send("cable1", "F6") == {"jack1": "F6"}
    assert sim.send("jack2", "A0 3E 01 80 3E 00 B1 40 00") == {"jack3": "A0 3E 01 80 3E 00 B1 40 00"}


def test_echoes_and_arpeggios_of_thru_end_with_it(make_sim):
    sim, synths = in_thru(make_sim, slot=1, tables={"slot1": ["ARP up", "ECHO 1"]}), Synths()
    sim.play("jack2", "90 3C 40 F8")
    sim.play("cable1", "F6", 15)
    sim.play("jack2", "80 3C 00", 30)
    sim.wait(200)
    assert not synths.hear(sim.messages())
    sim.wait(15_200)
    assert sim.send("jack2", "FA F8") == {"jack3": "FA F8", "jack4": "FA F8"}


def test_a_sysex_under_way_ends_where_it_began(make_sim):
    sim, dump = in_thru(make_sim, to=["jack3"]), "F0 " + "01 " * 300 + "F7"
    sim.play("cable1", "F6", 30)
    assert sim.send("jack2", f"{dump} {PROGRAM}") == {"jack1": "F6", "jack3": dump, **NORMAL}


def test_switching_either_way_delays_and_loses_nothing(make_sim):
    tables = {"jack2": {"to": ["jack4"]}, "slot1": ["CHANMAP rotate 1"]}
    sim = with_thru(make_sim, to=["jack4"], slot=1, tables=tables)
    sim.send("cable1", "F6")
    sim.wait(14_700)
    began = sim.now_ms
    for number in range(400):
        sim.play("jack2", [0xB0, 1, number % 128], 2 * number)
    sim.play("cable1", "F6", 600)
    sim.settle()
    heard = sim.timed()["jack4"]
    assert [int(message[6:], 16) for _, message in heard] == [number % 128 for number in range(400)]
    assert [heard[at][1][:2] for at in (0, 250, 399)] == ["B0", "B1", "B0"]
    assert max(time - began - 2 * number for number, (time, _) in enumerate(heard)) < 3
