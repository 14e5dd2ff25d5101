"""The whole firmware, over a model of the MIDEX8 and against captures of a real one."""

from itertools import pairwise

import pytest

from circuitklik.sim.hardware.usb_devices import Midex8
from helpers.usb_captures import HEX_FILE, IMAGE, TICK, capture, messages, records

ALL_JACKS = "USB host: MIDEX8 is " + ", ".join(f"jack{number}" for number in range(5, 13)) + "."
POLL = bytes.fromhex("7F 9A")


def times(log, wanted):
    return [time / 1000 for time, _, data in log if data == wanted]


def without_routine(log):
    return [(endpoint, data) for _, endpoint, data in log if data not in (TICK, POLL, b"\x2f")]


def hexes(found):
    return [message.hex(" ").upper() for message in found]


@pytest.mark.parametrize("name", ["start-stop", "sequencer"])
def test_the_start_up_is_the_captured_one(make_host, name):
    real = capture(name)
    real = real[: next(at for at, each in enumerate(real) if each[2] == b"\x0f\xf5\0\0")]
    sim = make_host()
    midex = sim.plug(Midex8())
    sim.wait(1600)
    ours = midex.log[: next(at for at, each in enumerate(midex.log) if each[2] == POLL)]
    assert [each[1:] for each in ours[:5]] == [each[1:] for each in real[:5]]
    assert without_routine(ours) == without_routine(real)
    assert (ours[-1][0] - ours[0][0]) / 1000 == pytest.approx(real[-1][0], rel=0.15)


def test_ticks_and_polls_keep_time_while_midi_flows(make_host):
    sim = make_host(jack1="jack5 jack6 jack7")
    midex = sim.plug(Midex8())
    assert sim.status() == [ALL_JACKS]
    sim.wait(1500)
    midex.log.clear()
    sim.send("jack1", b"\xe0\1\2" * 3000)
    assert midex.received == dict.fromkeys(range(3), b"\xe0\1\2" * 3000)
    ticks, polls = times(midex.log, TICK), times(midex.log, POLL)
    assert (ticks[-1] - ticks[0]) / (len(ticks) - 1) == pytest.approx(25.6, abs=0.06)
    assert max(later - earlier for earlier, later in pairwise(ticks)) < 32
    assert (polls[-1] - polls[0]) / (len(polls) - 1) == pytest.approx(150, abs=10)
    assert len(times(midex.log, b"\x2f")) >= len(polls) - 1


def test_all_eight_ports_pass_both_ways(make_host):
    sim = make_host(**{f"jack{5 + port}": f"jack{12 - port}" for port in range(8)})
    midex = sim.plug(Midex8())
    for port in range(8):
        midex.play(bytes([0xF0, *range(port), 0xF7, 0xC0, port]), port)
    sim.wait(60)
    assert midex.received == {7 - port: bytes([0xF0, *range(port), 0xF7, 0xC0, port]) for port in range(8)}


def test_only_timestamps_and_stale_bytes_are_skipped(make_host):
    sim = make_host(jack6="cable1")
    midex = sim.plug(Midex8())
    stream = "13F40102 13F20304 13F43FFF 1FF11055 1FF20506 1FF30755 1FF85555 14F00102 15F7903C 16F0F755"
    midex.records.extend(map(bytes.fromhex, stream.split()))
    assert sim.send() == {"cable1": "F2 03 04 F1 10 F2 05 06 F3 07 F8 F0 01 02 F7 F0 F7"}


@pytest.mark.parametrize(("name", "ports"), [("nord-modular", (0, 1)), ("sequencer", (2,))])
def test_captured_input_comes_out_whole(make_host, name, ports):
    real = capture(name)
    sim = make_host(jack5="cable1", jack6="cable2", jack7="cable3")
    midex = sim.plug(Midex8())
    transfers = [each for each in real if each[1] == 0x82]
    for earlier, transfer in pairwise([transfers[0], *transfers]):
        sim.wait(min(transfer[0] - earlier[0], 5))
        midex.records.extend(records([transfer], 0x82))
    sim.settle()
    assert sim.messages() == {f"cable{port + 1}": hexes(messages(real, 0x82, port)) for port in ports}


@pytest.mark.parametrize(("name", "port"), [("nord-modular", 1), ("sequencer", 0)])
def test_output_is_packed_as_captured(make_host, name, port):
    real = capture(name)
    sim = make_host(cable1=f"jack{5 + port}")
    midex = sim.plug(Midex8())
    sim.send("cable1", b"".join(messages(real, 0x04, port)))
    sim.wait(300)
    expected = [record for record in records(real, 0x04) if record[0] >> 4 == port]
    assert len(expected) > 30
    assert records(midex.log, 0x04) == expected


@pytest.mark.parametrize("product", [0x1000, 0x1010])
def test_firmware_is_loaded_from_the_drive(make_host, product):
    sim = make_host('firmware = "midex8.hex"', {"midex8.hex": HEX_FILE})
    midex = sim.plug(Midex8(product))
    sim.wait(1200)
    assert midex.memory == IMAGE
    assert sim.status() == [ALL_JACKS]
    assert midex.running


@pytest.mark.parametrize(
    ("setting", "complaint"),
    [
        ("", "needs firmware: copy its Intel HEX file to the drive and name it in [host] firmware."),
        ('firmware = "absent.hex"', "needs firmware, but absent.hex is missing"),
        ('firmware = "short.hex"', "needs firmware, but short.hex is cut short"),
    ],
)
def test_without_usable_firmware_it_is_refused_once(make_host, setting, complaint):
    sim = make_host(setting, {"short.hex": HEX_FILE[:-13]})
    midex = sim.plug(Midex8(0x1000))
    sim.wait(2000)
    assert sim.console().count(complaint) == 1
    assert midex.log == []
