"""Several inputs on one output: who waits, what overtakes, and what is dropped."""

from random import Random

import pytest

from helpers.traffic import (
    controllers,
    counters,
    keeps_order,
    notes,
    performance,
    routes,
    seeds,
    sender_of,
    still_down,
    sysex,
)

JACKS = ["jack1", "jack2", "jack3", "jack4"]
CABLES = ["cable1", "cable2", "cable3", "cable4"]
ONE_OF_EACH = ["jack2", "jack4", "cable1", "cable2"]  # UART, PIO, USB MIDI and the bridge


@pytest.mark.parametrize("seed", seeds(5))
def test_merged_inputs_each_arrive_whole_and_in_order(make_sim, seed):
    random = Random(seed)
    ports = JACKS + CABLES
    targets = {port: random.sample(ports, random.randint(1, 3)) for port in random.sample(ports, 5)}
    sim = make_sim(settings=routes(**{port: " ".join(to) for port, to in targets.items()}))
    played = {port: performance(random, ports.index(port), 40) for port in targets}
    for port, messages in played.items():
        stream, at, due = bytes.fromhex(" ".join(messages)), 0, 0
        while at < len(stream):
            size = random.choice([1, 2, 5, 40, 300])
            sim.play(port, stream[at : at + size], after_ms=due)
            at, due = at + size, due + random.choice([1, 1, 3, 30])
    sim.settle()
    heard = sim.messages()
    for output in ports:
        for sender, port in enumerate(ports):
            own = [message for message in heard.get(output, []) if sender_of(message) == sender]
            assert own == (played[port] if output in targets.get(port, []) else []), (port, output)


@pytest.mark.parametrize("seed", seeds(2))
def test_cables_lose_nothing_however_their_long_sysexes_cross(make_sim, seed):
    random = Random(seed)
    targets = {cable: random.sample(JACKS[:3], random.randint(1, 3)) for cable in CABLES}
    sim = make_sim(settings=routes(**{cable: " ".join(to) for cable, to in targets.items()}))
    played = []
    for sender, cable in enumerate(CABLES):
        played.append([*controllers(random.randrange(40), sender), sysex(random.randrange(3, 2500), sender)])
        sim.play(cable, " ".join(played[sender]), after_ms=random.randrange(30))
    sim.settle()
    heard = sim.messages()
    for sender, cable in enumerate(CABLES):
        for jack in targets[cable]:
            assert [message for message in heard[jack] if sender_of(message) == sender] == played[sender]


@pytest.mark.parametrize(
    ("source", "target"), [("cable1", "jack2"), ("cable2", "jack3"), ("jack3", "cable1")]
)
def test_a_sysex_larger_than_all_buffers_streams_through(make_sim, source, target):
    sim = make_sim(settings=routes(**{source: target}))
    assert sim.send(source, sysex(8000)) == {target: sysex(8000)}


@pytest.mark.parametrize("output", ONE_OF_EACH)
def test_others_wait_for_an_open_sysex_until_it_has_been_silent_for_500_ms(make_sim, output):
    sim = make_sim(settings=routes(jack1=output, jack3=output))
    sim.play("jack1", "F0 01")
    sim.play("jack3", "90 3C 40", after_ms=100)
    sim.play("jack1", "02", after_ms=450)
    sim.wait(940)
    assert sim.messages() == {}
    sim.wait(120)
    assert sim.messages() == {output: ["F0 01 02 F7", "90 3C 40"]}
    assert sim.send("jack1", "03 F7") == {}


def test_an_open_sysex_holds_up_no_other_output(make_sim):
    sim = make_sim(settings=routes(jack1="jack3", jack2="jack3 jack4"))
    sim.send("jack1", "F0 01")
    assert sim.send("jack2", "90 3C 40") == {"jack4": "90 3C 40"}
    assert sim.send("jack1", "F7") == {"jack3": "F0 01 F7 90 3C 40"}


def test_a_cable_that_is_held_back_is_not_taken_to_be_silent(make_sim):
    sim = make_sim(settings=routes(jack1="jack2", cable1="jack2"))
    sim.play("jack1", sysex(3000, 1))
    sim.play("cable1", sysex(1000, 2), after_ms=10)
    sim.settle()
    assert sim.messages() == {"jack2": [sysex(3000, 1), sysex(1000, 2)]}


@pytest.mark.parametrize("jack", ["jack2", "jack4"])
def test_clock_from_elsewhere_goes_inside_a_sysex_on_a_jack(make_sim, jack):
    sim = make_sim(settings=routes(cable1=jack, jack1=jack))
    sim.play("cable1", sysex(600))
    sim.play("jack1", "F8", after_ms=50)
    start = sim.now_ms
    sim.settle()
    (clock_at, clock), (_, dump) = sim.timed()[jack]
    assert (clock, dump) == ("F8", sysex(600))
    assert clock_at - start < 50 + 8


def test_clock_waits_for_the_end_of_a_sysex_on_the_usb_port(make_sim):
    sim = make_sim(settings=routes(jack2="cable1"))
    sim.play("jack1", "F0 01 02 03 F8 04")
    sim.play("jack2", "FA", after_ms=5)
    sim.play("jack1", "F7", after_ms=10)
    sim.settle()
    assert sim.raw() == {"cable1": "F0 01 02 03 04 F7 F8 FA"}


@pytest.mark.parametrize("output", ONE_OF_EACH)
def test_realtime_never_passes_the_messages_of_its_own_input(make_sim, output):
    sim = make_sim(settings=routes(jack1=output, jack3=output))
    sim.send("jack1", "F0 01")
    assert sim.send("jack3", "F2 00 01 FB F8 C0 01 FC") == {}
    assert sim.send("jack1", "F7") == {output: "F0 01 F7 F2 00 01 FB F8 C0 01 FC"}


@pytest.mark.parametrize("jack", ["jack2", "jack4"])
def test_a_full_input_in_running_status_does_not_fall_behind(make_sim, jack):
    sim = make_sim(settings=routes(jack1=jack))
    played = controllers(1000)
    start = sim.now_ms
    sim.play("jack1", "B0 " + " ".join(message[3:] for message in played))
    sim.settle()
    heard = sim.timed()[jack]
    assert [message for _, message in heard] == played
    assert heard[-1][0] - start < 2001 * 0.32 + 3


def test_a_jack_repeats_the_status_after_a_pause(make_sim):
    sim = make_sim(settings=routes(jack1="jack2"))
    sim.send("jack1", "90 3C 40")
    sim.wait(300)
    sim.play("jack1", "3C 00")
    sim.settle()
    assert sim.raw() == {"jack2": "90 3C 00"}


@pytest.mark.parametrize(("cable", "jack"), [("cable1", "jack1"), ("cable3", "jack3")])
def test_a_full_output_holds_the_host_back(sim, cable, jack):
    played = notes(1500)
    assert sim.send(cable, " ".join(played)) == {jack: " ".join(played)}


def test_a_cable_that_is_held_back_does_not_hold_up_the_others(sim):
    sim.play("cable2", sysex(3000))
    sim.play("cable3", "90 3C 40", after_ms=100)
    sim.wait(110)
    assert sim.messages() == {"jack3": ["90 3C 40"]}


def test_an_overloaded_jack_drops_whole_messages_counts_them_and_leaves_no_note(make_sim):
    sim = make_sim(settings=routes(**dict.fromkeys(JACKS, "jack2")))
    played = [performance(Random(sender), sender, 400) for sender in range(4)]
    for jack, messages in zip(JACKS, played, strict=True):
        sim.play(jack, " ".join(messages))
    sim.settle()
    heard = sim.messages()["jack2"]
    assert not any(message.startswith("?") for message in heard)
    assert len(heard) + counters(sim, "jack2").dropped == sum(map(len, played)) > len(heard)
    assert not still_down(heard)
    for sender, messages in enumerate(played):
        own = [message for message in heard if sender_of(message) == sender and message[0] != "8"]
        assert keeps_order(own, messages)
    assert sim.send("jack1", "90 3C 40") == {"jack2": "90 3C 40"}


def test_releases_are_kept_when_there_is_no_room_for_anything(make_sim):
    sim = make_sim(settings=routes(**dict.fromkeys(JACKS, "jack2")))
    keys = [(channel, key) for channel in range(2) for key in range(128)]
    pressed = sim.send("jack3", [byte for channel, key in keys for byte in (0x90 | channel, key, 64)])
    assert pressed["jack2"].count(" ") == 3 * len(keys) - 1
    for piece in range(5):
        sim.play("jack1", "01" if piece else "F0", after_ms=400 * piece)
    sim.play("jack2", " ".join(notes(700, 5)), after_ms=5)
    sim.play("jack4", " ".join(notes(700, 6)), after_ms=5)
    sim.play("jack3", [byte for channel, key in keys for byte in (0x80 | channel, key, 0)], after_ms=1300)
    sim.play("jack1", "F7", after_ms=1700)
    sim.settle()
    heard = sim.messages()["jack2"]
    assert {f"{0x80 | channel:X} {key:02X} 00" for channel, key in keys} <= set(heard)
    assert not still_down(heard)


def test_one_overloaded_output_costs_the_others_nothing(make_sim):
    sim = make_sim(settings=routes(jack1="jack2 jack4", jack2="jack2", jack3="jack2", jack4="jack2"))
    played = notes(600)
    out = sim.send(**dict.fromkeys(JACKS, " ".join(played)))
    assert counters(sim, "jack2").dropped
    assert out["jack4"] == " ".join(played)


def test_a_sysex_is_held_back_by_each_of_its_outputs_not_just_the_fullest(make_sim):
    sim = make_sim(settings=routes(cable2="jack1 jack2", jack2="jack1", jack3="jack1", jack4="jack2"))
    sim.play("jack4", sysex(4000, 1))
    sim.play("cable2", sysex(4000, 2)[:18], after_ms=5)
    sim.play("cable2", sysex(4000, 2)[18:], after_ms=100)
    for channel, jack in enumerate(["jack2", "jack3"]):
        sim.play(jack, " ".join(controllers(1200, channel)), after_ms=10)
    sim.settle()
    heard = sim.messages()
    assert heard["jack1"][0] == sysex(4000, 2)
    assert heard["jack2"] == [sysex(4000, 1), sysex(4000, 2)]
