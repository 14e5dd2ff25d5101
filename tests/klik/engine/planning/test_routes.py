"""Where messages go: routes, virtual ports, the folds, and a host or bridge that comes and goes."""

import pytest

from helpers.traffic import commands, controllers, counters, notes, routes, still_down, sysex

NOTE = "90 3C 40"
UP = '[slot1]\npipes = ["NOTECHG up 1"]\n'
EVERY_KIND = "80 01 02 91 01 02 A2 01 02 B3 01 02 C4 01 D5 01 E6 01 02 F0 01 F7 F1 01 F2 01 02 F3 01 F6 F8 FF"
PORTS = [f"{kind}{number}" for kind in ("jack", "cable") for number in range(1, 5)]


def test_every_input_reaches_every_output(make_sim):
    sim = make_sim(settings=routes(**dict.fromkeys(PORTS, " ".join(PORTS))))
    for port in PORTS:
        assert sim.send(port, EVERY_KIND) == dict.fromkeys(PORTS, EVERY_KIND)


def test_virtual_ports_come_first_in_rising_order_and_each_gives_a_copy(make_sim):
    settings = routes(jack1="jack2 virtual8 virtual2", virtual2="jack2") + "slot = 1\n"
    settings += routes(virtual8="jack2") + 'slot = 2\n[slot2]\npipes = ["NOTECHG up 2"]\n' + UP
    assert make_sim(settings=settings).send("jack1", NOTE) == {"jack2": "90 3D 40 90 3E 40 90 3C 40"}


def test_two_ways_to_one_output_give_two_whole_sysexes(make_sim):
    sim = make_sim(settings=routes(jack1="jack2 virtual1", virtual1="jack2"))
    assert sim.send("jack1", sysex(300)) == {"jack2": f"{sysex(300)} {sysex(300)}"}


def test_sixteen_cables(make_sim):
    sim = make_sim(settings="[usb]\ncables = 16\n" + routes(cable16="jack3", jack3="cable16"))
    assert sim.send(cable16=NOTE, jack3="C0 01") == {"jack3": NOTE, "cable16": "C0 01"}


def test_a_sysex_ends_where_it_began_though_the_route_changes(sim):
    sim.send("jack2", "F0 01 02 03")
    sim.send("cable1", commands("0F 01 01 01 00 03"))
    assert sim.send("jack2", "04 F7 F6") == {"cable2": "F0 01 02 03 04 F7", "cable4": "F6"}


def folded(make_sim, fold, more=""):
    return make_sim(settings=f"[usb]\nfold = {fold}\n{more}", bridge=False)


def test_fold_all_enters_every_cable_and_merges_what_returns(make_sim):
    sim = folded(make_sim, '"all"')
    assert sim.send("cable1", EVERY_KIND) == dict.fromkeys(PORTS[:4], EVERY_KIND)
    assert sim.send("jack4", EVERY_KIND) == {"cable1": EVERY_KIND}


def test_folded_cables_deliver_once_for_each_slot(make_sim):
    slotted = "".join(routes(**{cable: "jack1"}) + "slot = 1\n" for cable in ("cable3", "cable4"))
    sim = folded(make_sim, '"all"', routes(cable2="jack1") + slotted + UP)
    assert sim.send("cable1", NOTE) == {"jack1": "90 3C 40 90 3D 40"}


@pytest.mark.parametrize("fold", ['"all"', '["1", "2"]'])
def test_a_message_for_several_folded_cables_reaches_the_host_once(make_sim, fold):
    sim = folded(make_sim, fold, routes(jack1="cable1 cable2 cable4"))
    assert sim.send("jack1", EVERY_KIND) == {"cable1": EVERY_KIND}


def test_fold_by_channel(make_sim):
    sim = folded(make_sim, '["1-4", "4-8", "9", "10, 12-16"]')
    assert sim.send("cable1", "C0 00 C3 00 C8 00 C9 00 CA 00 CF 00 FA") == {
        "jack1": "C0 00 C3 00 FA",
        "jack2": "C3 00 FA",
        "jack3": "C8 00 FA",
        "jack4": "C9 00 CF 00 FA",
    }


def test_fold_first(make_sim):
    sim = folded(make_sim, '"first"')
    assert sim.send(cable1=NOTE, jack1="C0 01", jack2="C0 02") == {"jack1": NOTE, "cable1": "C0 01"}


def test_an_open_serial_port_is_no_bridge(make_sim):
    sim = folded(make_sim, '"all"')
    sim.board.usb.data.is_open = True
    sim.board.usb.data.write(b"AT\r\n" * 20)
    sim.wait(2000)
    assert sim.send("jack2", NOTE) == {"cable1": NOTE}


def test_notes_end_where_they_began_when_the_bridge_comes(make_sim):
    sim = folded(make_sim, '"all"')
    sim.send(cable1=NOTE, jack2="91 3E 40")
    sim.run_bridge(True)
    sim.wait(600)
    assert sim.out() == {}
    assert sim.send("cable1", "80 3C 00") == dict.fromkeys(PORTS[:4], "80 3C 00")
    assert sim.send("jack2", "81 3E 00 " + NOTE) == {"cable1": "81 3E 00", "cable2": NOTE}
    assert sim.send("cable1", NOTE) == {"jack1": NOTE}


def test_a_bridge_that_goes_leaves_no_note_and_no_open_sysex(sim):
    sim.send(cable2=NOTE + " B0 40 7F", cable3="F0 01 02", cable1=NOTE)
    sim.run_bridge(False)
    sim.wait(100)
    assert sim.out() == {"jack2": "80 3C 00 B0 40 00", "jack3": "F0 01 02 F7"}
    assert sim.send("cable1", "80 3C 00") == {"jack1": "80 3C 00"}
    assert sim.send("jack4", NOTE) == {"cable1": NOTE}


def test_a_bridge_that_hangs_is_given_up(sim):
    sim.bridge.running = False
    sim.wait(2000)
    assert sim.send("jack2", NOTE) == {"cable1": NOTE}


def test_a_host_that_does_not_read_stalls_nothing_and_gets_no_pile(make_sim):
    sim = make_sim(settings=routes(jack1="cable1 jack2", cable1="cable1 jack3"))
    sim.board.usb.midi.reading = False
    played = " ".join(notes(500))
    assert sim.send(jack1=played, cable1=played) == {"jack2": played, "jack3": played}
    sim.board.usb.midi.reading = True
    sim.wait(200)
    stale = sim.messages()["cable1"]
    assert sum(message.startswith("90") for message in stale) < 30
    assert not still_down(stale)
    assert counters(sim, "cable1").dropped >= 2000 - len(stale)
    assert sim.send("jack1", NOTE) == {"cable1": NOTE, "jack2": NOTE}


def test_a_host_that_stopped_reading_gets_the_end_of_what_it_had_begun(sim):
    sim.send("jack1", NOTE)
    sim.board.usb.midi.reading = False
    sim.send("jack1", sysex(2000) + " 80 3C 00")
    sim.board.usb.midi.reading = True
    sim.wait(200)
    cut, release = sim.messages()["cable1"]
    assert sysex(2000).startswith(cut.removesuffix("F7"))
    assert release == "80 3C 00"


def test_a_host_that_pauses_briefly_loses_nothing(sim):
    played = " ".join(controllers(200))
    sim.board.usb.midi.reading = False
    sim.play("jack1", played)
    sim.wait(200)
    sim.board.usb.midi.reading = True
    assert sim.send() == {"cable1": played}


def test_what_is_played_with_no_host_is_not_kept_for_it(sim):
    sim.plug_usb(False)
    sim.wait(100)
    sim.send(jack1=" ".join(notes(50)), jack2=" ".join(notes(50)))
    sim.plug_usb(True)
    assert sim.out() == {}
    assert sim.send(jack1=NOTE, jack2=NOTE) == {"cable1": NOTE, "cable2": NOTE}


def test_usb_input_that_goes_nowhere_is_still_read(make_sim):
    sim = make_sim(settings=routes(cable1=""))
    assert sim.send("cable1", sysex(9000) + " " + " ".join(notes(1000))) == {}
    assert not sim.board.usb.midi.to_board
