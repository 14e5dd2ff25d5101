import random

import pytest

from circuitklik.sim.hardware.host_packets import packets

ON = "[usb]\nseparate_ports = true\n"
NOTE = "90 3C 40 80 3C 00"


@pytest.fixture
def sim(make_sim):
    return make_sim(settings=ON, bridge=False)


def raw(sim, text):
    sim.board.usb.ports.write_packets(bytes.fromhex(text))
    sim.settle()
    return sim.out()


def sysex(size, seed=0):
    return b"\xf0" + bytes(random.Random(seed).choices(range(0x70), k=size - 2)) + b"\xf7"


def text(data):
    return data.hex(" ").upper()


EVERY_KIND = (
    "80 3C 40 90 3C 40 A0 3C 01 B0 07 64 B0 40 7F C0 05 D0 06 E0 01 02 E0 00 40 F1 10 F2 01 02 F3 04 F6 "
    "F0 F7 F0 01 F7 F0 01 02 F7 F0 01 02 03 F7 F0 01 02 03 04 F7 F8 FA FB FC FF"
)


@pytest.mark.parametrize(("source", "target"), [("cable3", "jack3"), ("jack3", "cable3")])
def test_every_kind_of_message_passes(sim, source, target):
    assert sim.send(source, EVERY_KIND) == {target: EVERY_KIND}


@pytest.mark.parametrize(
    ("sent", "played"),
    [
        ("14 F0 01 02  1F 03 00 00  1F 04 00 00  14 05 06 07  15 F7 00 00", "F0 01 02 03 04 05 06 07 F7"),
        ("1F F0 00 00  1F 01 00 00  1F F7 00 00", "F0 01 F7"),
        ("1F 90 00 00  1F 3C 00 00  1F 40 00 00", "90 3C 40"),
        ("19 90 3C 40  1F F8 00 00  1F 3E 00 00  1F 40 00 00", "90 3C 40 F8 90 3E 40"),
        ("15 F8 00 00  1C C0 01 7F  1F FA 11 22", "F8 C0 01 FA"),
        ("14 F0 01 02  19 90 3C 40", "F0 01 02 F7 90 3C 40"),
        ("19 90 3C 80  19 90 3E 40  19 3C 40 00", "90 3E 40 90 3C 40"),
        ("00 00 00 00  19 90 3C 40  00 00 00 00  19 80 3C 00", NOTE),
    ],
)
def test_packets_as_hosts_really_send_them(sim, sent, played):
    assert raw(sim, sent) == {"jack2": played}


def test_packets_for_no_cable_and_reserved_codes_are_dropped_and_counted(sim):
    assert raw(sim, "49 90 3C 40  F4 F0 01 02  11 90 3C 40  00 00 00 00  09 90 3D 40") == {
        "jack1": "90 3D 40"
    }
    assert "USB: 4 separate ports, 3 packets for others dropped" in sim.device.board.describe_drivers()


def test_sysex_runs_on_every_cable_at_once_with_clock_between_its_packets(sim):
    dumps = [sysex(600, cable) for cable in range(4)]
    for at in range(0, 800, 4):
        for cable, dump in enumerate(dumps):
            clock = packets(b"\xf8", cable) * (at % 80 == 40)
            sim.board.usb.ports.write_packets(packets(dump, cable)[at : at + 4] + clock)
    sim.settle()
    assert sim.messages() == {f"jack{at}": ["F8"] * 10 + [text(dump)] for at, dump in enumerate(dumps, 1)}
    for at, dump in enumerate(dumps, 1):
        sim.play(f"jack{at}", dump[:300] + b"\xf8" + dump[300:])
    sim.settle()
    assert sim.messages() == {f"cable{at}": ["F8", text(dump)] for at, dump in enumerate(dumps, 1)}


@pytest.mark.parametrize("dump", [sysex(4104), sysex(128) * 32], ids=["whole", "in parts"])
def test_a_dump_of_4_kb_to_one_jack_delays_no_note_for_another(sim, dump):
    began = sim.now_ms
    sim.play("cable1", dump + b"\xf8")
    sim.play("cable2", NOTE)
    sim.settle()
    out = sim.timed()
    assert out["jack2"][0][0] - began < 20
    assert " ".join(message for _, message in out["jack1"]) == text(dump) + " F8"


def test_a_longer_dump_holds_all_cables_back_and_none_is_taken_for_silent(sim):
    dump = sysex(9000)
    sim.play("cable2", "FE 90 3C 40")
    sim.play("cable3", "F0 01 02")
    sim.play("cable1", dump)
    sim.play("cable3", "03 F7")
    sim.play("cable2", "FE")
    sim.wait(1000)
    assert sim.board.usb.ports.to_board
    sim.wait_until(lambda: not sim.board.usb.ports.to_board)
    sim.wait(100)
    assert sim.out() == {"jack2": "FE 90 3C 40 FE", "jack3": "F0 01 02 03 F7"}
    sim.settle()
    assert sim.out()["jack1"] == text(dump)


def test_a_flood_of_notes_loses_nothing_and_a_jack_still_merges_in(make_sim):
    sim = make_sim(settings=ON + '[jack2]\nto = ["jack1"]\n')
    flood = ["B0 01 %02X" % (at % 128) for at in range(2500)]
    began = sim.now_ms
    sim.play("cable1", " ".join(flood))
    sim.play("jack2", "91 3C 40", after_ms=200)
    sim.settle()
    out = sim.timed()["jack1"]
    assert [message for _, message in out if message != "91 3C 40"] == flood
    assert next(at for at, message in out if message == "91 3C 40") - began < 270


def test_what_follows_a_command_meets_its_effect(sim):
    to_jack3 = "F0 77 77 78 0F 01 00 00 01 02 F7"
    sim.play("cable1", f"{to_jack3} {NOTE}")
    assert sim.send("cable2", NOTE) == {"jack2": NOTE, "jack3": NOTE}


def test_pipes_apply(make_sim):
    slots = '[slot1]\npipes = ["NOTECHG up 12"]\n'
    sim = make_sim(settings=ON + "[cable2]\nslot = 1\n" + slots)
    assert sim.send("cable2", " ".join([NOTE] * 40)) == {"jack2": " ".join(["90 48 40 80 48 00"] * 40)}


@pytest.mark.parametrize("end", [lambda sim: sim.plug_usb(False), lambda sim: sim.configure(ON)])
def test_what_a_cable_held_is_released_when_the_host_goes_or_the_code_reloads(sim, end):
    sim.send("cable4", "93 3C 40 93 3D 40 93 3D 00 B3 40 7F E3 00 50")
    end(sim)
    sim.wait(100)
    assert sorted(message[:5] for message in sim.messages()["jack4"]) == ["83 3C", "B3 40", "E3 00"]


def test_a_reload_releases_what_sounds_on_the_host(sim):
    sim.send("jack3", "90 3C 40")
    sim.configure(ON)
    assert sim.out()["cable3"].startswith("80 3C")


def test_a_host_that_does_not_read_stalls_nothing_and_gets_no_pile_of_notes(make_sim):
    sim = make_sim(settings=ON + '[jack2]\nto = ["jack3", "cable2"]\n')
    sim.board.usb.ports.reading = False
    played = " ".join([NOTE] * 400)
    assert sim.send("jack2", played) == {"jack3": played}
    sim.board.usb.ports.reading = True
    sim.wait(200)
    late = sim.messages()["cable2"]
    assert len(late) < 8
    assert late[-1].startswith("80 3C")
    assert sim.send("jack2", NOTE)["cable2"] == NOTE


def test_one_jack_feeds_sixteen_ports(make_sim):
    cables = [f"cable{number}" for number in range(1, 17)]
    sim = make_sim(settings=f"{ON}cables = 16\n[jack1]\nto = {cables}\n")
    played = " ".join([NOTE] * 20 + [text(sysex(200))])
    assert sim.send("jack1", played) == dict.fromkeys(cables, played)


def test_a_packet_ends_thru(make_sim):
    sim = make_sim(settings=ON + '[thru]\nidle_seconds = 15\n[thru1]\nenabled = true\nto = ["jack2"]\n')
    sim.wait(16_000)
    assert sim.send("jack1", NOTE) == {"jack2": NOTE}
    assert sim.send("cable4", NOTE) == {"jack4": NOTE}
    assert sim.send("jack1", NOTE) == {"cable1": NOTE}


def test_messages_are_counted_and_shown_to_the_monitor(sim):
    input, seen = sim.device.ports.by_number[1].input, []
    sim.send("cable2", NOTE + " F8 C0 01 F0 01 F7")
    input.watch(lambda *message: seen.append(message))
    sim.send("cable2", NOTE)
    sim.wait(200)
    assert seen == [(0x90, 0x3C, 0x40), (0x80, 0x3C, 0)]
    assert input.parser.messages == 7


def test_active_sensing_that_stops_releases_the_notes(sim):
    sim.send("cable2", "FE 90 3C 40")
    sim.wait(500)
    assert sim.out()["jack2"].startswith("80 3C")
