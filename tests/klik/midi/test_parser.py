from random import Random

import pytest

from circuitklik.sim.hardware import chip
from helpers.patching import JACK, route
from helpers.traffic import controllers, counters, hexed, routes, seeds, stall, sysex

LENGTHS = {0x80: 3, 0x90: 3, 0xA0: 3, 0xB0: 3, 0xC0: 2, 0xD0: 2, 0xE0: 3, 0xF1: 2, 0xF2: 3, 0xF3: 2, 0xF6: 1}
TO_JACK2 = routes(jack1="jack2", jack3="jack2", cable1="jack2", jack4="jack2")
THROUGH_A_PIPE = 'slot = 1\n[slot1]\npipes = ["VELOCHG add 0"]\n'


def reference(stream):
    """MIDI 1.0, written plainly. A status byte that cuts a sysex short ends it."""
    messages, message, running = [], [], None
    for byte in stream:
        if byte >= 0xF8:
            messages.append([byte])
            continue
        if byte >= 0x80:
            if message[:1] == [0xF0]:
                messages.append([*message, 0xF7])
            running = byte if byte < 0xF0 else None
            message = [] if byte in (0xF4, 0xF5, 0xF7) else [byte]
        elif message or running:
            message = [*(message or [running]), byte]
        if message and len(message) == LENGTHS.get(message[0] if message[0] >= 0xF0 else message[0] & 0xF0):
            messages.append(message)
            message = []
    return [hexed(*message) for message in messages]


def noise(random, length):
    """Without Active Sensing, which has notes released when the noise ends."""
    kinds = (
        range(0x80),
        [0x40, 0x77],
        range(0x80, 0xF0),
        range(0xF0, 0xF8),
        [0xF0],
        b"\xf8\xf9\xfa\xfc\xfd\xff",
    )
    stream = bytes(random.choice(kind) for kind in random.choices(kinds, (50, 8, 15, 6, 2, 5), k=length))
    return stream.replace(b"\x77\x77", b"\x77\x76") + b"\xf6"


@pytest.mark.parametrize("seed", seeds(2))
@pytest.mark.parametrize("port", ["jack1", "jack3", "cable1", "jack4"])
def test_any_stream_in_any_pieces_parses_as_the_reference_does(make_sim, port, seed):
    random = Random(f"{port} {seed}")
    sim = make_sim(settings=TO_JACK2 + THROUGH_A_PIPE)
    stream = noise(random, 1500)
    at = 0
    while at < len(stream):
        size = random.choice([1, 2, 3, 7, 60])
        sim.play(port, stream[at : at + size], after_ms=at * 0.6)
        at += size
    sim.settle()
    assert sim.messages() == {"jack2": reference(stream)}
    assert counters(sim, port).messages == len(reference(stream))


@pytest.mark.parametrize(
    ("stream", "parsed", "malformed"),
    [
        ("90 3C 40 3E 40", "90 3C 40 90 3E 40", 0),
        ("C0 01 02 D0 03 04", "C0 01 C0 02 D0 03 D0 04", 0),
        ("90 3C F8 40 3E F8 40", "F8 90 3C 40 F8 90 3E 40", 0),
        ("F2 01 F8 02", "F8 F2 01 02", 0),
        ("F9 FD", "F9 FD", 0),
        ("F0 F7", "F0 F7", 0),
        ("F0 77 F7 F0 77 77 F7 F0 77 77 79 F7", "F0 77 F7 F0 77 77 F7 F0 77 77 79 F7", 0),
        ("3C 40 F6", "F6", 2),
        ("90 3C 91 3C 40", "91 3C 40", 2),
        ("90 91 3C 40", "91 3C 40", 1),
        ("90 3C 40 3E F6", "90 3C 40 F6", 1),
        ("90 3C 40 F6 3E 40", "90 3C 40 F6", 2),
        ("90 3C 40 F4 3E 40", "90 3C 40", 3),
        ("F3 01 02", "F3 01", 1),
        ("F2 01 C0 05", "C0 05", 2),
        ("F7 F6", "F6", 1),
        ("F0 01 90 3C 40", "F0 01 F7 90 3C 40", 1),
        ("F0 01 F0 02 F7", "F0 01 F7 F0 02 F7", 1),
    ],
)
def test_corner(sim, stream, parsed, malformed):
    assert sim.send("jack1", stream) == {"cable1": parsed}
    assert counters(sim, "jack1").malformed == malformed
    assert counters(sim, "jack1").messages == len(reference(bytes.fromhex(stream)))


def test_each_port_counts_for_itself(sim):
    sim.send(jack2="90 3C 40 3C 00 F8 " + sysex(100), cable3="C0 01", jack4="01 02 03")
    assert counters(sim, "jack2") == (4, 0, 0, 0)
    assert counters(sim, "cable3") == (1, 0, 0, 0)
    assert counters(sim, "jack4") == (0, 3, 0, 0)
    assert counters(sim, "jack1") == (0, 0, 0, 0)


def test_a_padding_packet_loses_nothing(sim):
    midi = sim.board.usb.midi
    for message in b"\x90\x3c\x40", b"\x80\x3c\x00":
        midi.write(message)
        midi.write_padding()
    assert sim.send() == {"jack1": "90 3C 40 80 3C 00"}


@pytest.mark.parametrize(("jack", "cable"), [("jack2", "cable2"), ("jack3", "cable3")])
def test_a_jack_finds_its_place_after_its_buffer_ran_over(sim, jack, cable):
    sim.send(jack, "90 3C 40")
    sim.play(jack, "B0 01 02 " * 600)
    stall(sim, 600)
    sim.wait(1000)
    assert sim.out() == {cable: "80 3C 00"}
    assert counters(sim, jack).overruns == 1
    sim.play(jack, "90 3E 40")
    sim.wait(100)
    assert sim.out() == {cable: "90 3E 40"}


@pytest.mark.parametrize("jack", ["jack2", "jack3"])
@pytest.mark.parametrize("before", [0, 63, 64, 1300, 1343])
def test_a_jack_rides_out_a_stall_and_an_overrun_wherever_its_buffer_stands(sim, jack, before):
    cable = jack.replace("jack", "cable")
    sim.send(jack, "F8 " * before + "F8")
    played = controllers(700)
    for stall_ms, overruns in (320, 0), (500, 1), (320, 1):
        sim.play(jack, " ".join(played), after_ms=2)
        stall(sim, stall_ms)
        sim.wait(1000)
        heard = sim.messages()[cable]
        assert heard == played[-len(heard) :]
        assert len(heard) == len(played) if stall_ms == 320 else 0 < len(heard) < len(played)
        assert counters(sim, jack).overruns == overruns


@pytest.mark.parametrize("jack", ["jack2", "jack3"])
def test_an_overrun_ends_running_status(sim, jack):
    sim.play(jack, "B0 01 02 " * 20)
    stall(sim, 30)
    sim.wait(100)
    sim.out()
    sim.play(jack, "03 04 " * 1000)
    stall(sim, 450)
    sim.wait(1000)
    assert sim.out() == {}


@pytest.mark.parametrize("jack", ["jack2", "jack3"])
@pytest.mark.parametrize(
    ("stream", "parsed"), [("F5 F5 F5 90 3C 40", "90 3C 40"), ("90 F8", "F8"), ("90 3C F5 F8", "F8")]
)
def test_nothing_waits_behind_an_undefined_byte_or_half_a_message(sim, jack, stream, parsed):
    assert sim.send(jack, stream) == {jack.replace("jack", "cable"): parsed}


@pytest.mark.parametrize("jack", ["jack1", "jack3"])
@pytest.mark.parametrize("to", ["jack2", "jack4", "cable1"])
@pytest.mark.parametrize("pass_us", [400, 700, 1000])
def test_a_message_leaves_at_once_however_slow_passes_cut_it(make_sim, jack, to, pass_us, monkeypatch):
    sim = make_sim(settings=routes(**{jack: to}))
    monkeypatch.setattr(chip, "PASS_US", pass_us)
    for message in "90 3C 40", "80 3C 00":
        sim.play(jack, message)
        sim.wait(8)
        assert sim.out() == {to: message}


@pytest.mark.parametrize("jack", ["jack2", "jack3"])
@pytest.mark.parametrize("pass_us", [640, 1280, 1920])
def test_running_status_is_not_silence_wherever_the_batches_end(sim, jack, pass_us, monkeypatch):
    monkeypatch.setattr(chip, "PASS_US", pass_us)
    for lead in "", "F8 ":
        sim.play(jack, f"FE 90 3C 40 B0 01 {lead}02" + " 01 02" * 1500)
        sim.wait(950)
        assert "80 3C 00" not in sim.messages()[jack.replace("jack", "cable")]
        sim.wait(1000)
        sim.out()


def test_a_release_just_before_a_route_command_leaves(make_sim):
    sim = make_sim(settings=routes(jack1="jack2"))
    assert sim.send("jack1", "90 3C 40") == {"jack2": "90 3C 40"}
    sim.play("jack1", "80")
    sim.wait(2)
    sim.play("jack1", "3C 00 " + route(JACK, 1, JACK) + "B0 01 02")
    stall(sim, 10)
    sim.wait(3000)
    assert sim.out() == {"jack2": "80 3C 00"}
