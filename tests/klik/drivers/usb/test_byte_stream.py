"""A host that unplugs, sleeps or stops reading, and an instrument that vanishes."""

import pytest

from helpers.patching import Synths, on_jack2, plugin, toml

CHORD = "90 3C 40 91 3E 40 B0 40 7F"
RELEASES = "80 3C 00 81 3E 00 B0 40 00"
SLOW = {"pipes/slow.py": plugin("time.sleep(first / 100)", handles="PROGRAMS", setup="import time")}


def unplug(sim):
    sim.board.usb.plug(False)


def stop_reading(sim):
    usb = sim.board.usb
    usb.midi.reading = usb.data.reading = usb.console.reading = False


def come_back(sim):
    usb = sim.board.usb
    usb.midi.reading = usb.data.reading = usb.console.reading = True
    sim.plug_usb(True)


def scale(count):
    return [f"{status} {note % 128:02X} 40" for note in range(count) for status in ("90", "80")]


@pytest.mark.parametrize("go_away", [unplug, stop_reading])
@pytest.mark.parametrize("pipes", [[], ["NOTECHG up 0"]], ids=["plain", "piped"])
def test_jack_to_jack_traffic_is_untouched(make_sim, go_away, pipes):
    sim = make_sim(settings=toml(jack2={"to": ["cable1", "cable2", "jack3"], "slot": 1}, slot1=pipes))
    played, began = scale(500), sim.now_ms
    for number, message in enumerate(played):
        sim.play("jack2", message, 2 * number)
    sim.wait(200)
    go_away(sim)
    sim.wait(1200)
    come_back(sim)
    heard = sim.timed()["jack3"]
    assert [message for _, message in heard] == played
    assert max(time - began - 2 * number for number, (time, _) in enumerate(heard)) < 4


@pytest.mark.parametrize("go_away", [unplug, stop_reading])
@pytest.mark.parametrize(("jack", "cable"), [("jack1", "cable1"), ("jack2", "cable2")])
def test_a_host_that_comes_back_gets_the_releases_it_missed_and_no_pile_of_notes(sim, go_away, jack, cable):
    synths = Synths()
    sim.play(jack, "9F 3C 40 BF 40 7F")
    sim.settle()
    go_away(sim)
    sim.play(jack, " ".join(scale(400)) + " 8F 3C 00 BF 40 00")
    sim.wait(4000)
    come_back(sim)
    assert not synths.hear(sim.messages())
    assert 2 <= synths.presses < 80  # what USB's own buffers held
    assert sim.send(jack, "C0 01") == {cable: "C0 01"}


@pytest.mark.parametrize("number", [1, 2])
def test_a_sysex_is_closed_and_notes_are_released_when_the_host_unplugs(sim, number):
    sim.send(f"cable{number}", CHORD + " F0 01 02")
    sim.plug_usb(False)
    sim.wait(100)
    assert sim.out() == {f"jack{number}": "F0 01 02 F7 " + RELEASES}


@pytest.mark.parametrize("number", [1, 2])
@pytest.mark.parametrize("pipes", [[], ["CHORD major"], ["ECHO 2"], ["CCCHANG map 1 64"]])
def test_nothing_hangs_when_the_host_unplugs(make_sim, number, pipes):
    sim, synths = make_sim(settings=toml(**{f"cable{number}": {"slot": 1}}, slot1=pipes)), Synths()
    sim.play(f"cable{number}", CHORD + " B1 01 7F")
    sim.wait(30)
    assert synths.hear(sim.messages())
    sim.plug_usb(False)
    sim.wait(200)
    assert not synths.hear(sim.messages())


def test_what_the_bridge_held_is_released_when_it_stops(sim):
    sim.send(cable1=CHORD, cable2=CHORD)
    sim.run_bridge(False)
    sim.wait(100)
    assert sim.out() == {"jack2": RELEASES}


@pytest.mark.parametrize(
    ("source", "target"), [("jack2", "cable2"), ("jack3", "cable3"), ("cable1", "jack1")]
)
def test_an_input_that_sent_active_sensing_and_falls_silent_is_released(sim, source, target):
    sim.play(source, "FE " + CHORD)
    for beat in range(1, 6):
        sim.play(source, "FE" if beat % 2 else "F8", 295 * beat)
    sim.settle()
    assert sim.messages()[target][-5:] == ["FE", "F8", "FE", "F8", "FE"]
    sim.wait(270)
    assert sim.out() == {}
    sim.wait(150)
    assert sim.out() == {target: RELEASES}


def test_silence_means_nothing_without_active_sensing_or_after_it_has_lapsed(sim):
    sim.send("jack2", "FE")
    sim.wait(1000)
    sim.send(jack2=CHORD, jack3=CHORD)
    sim.wait(5000)
    assert sim.out() == {}


def test_an_arpeggio_ends_when_its_keyboard_is_pulled_out(make_sim):
    sim, synths = make_sim(settings=on_jack2("ARP up")), Synths()
    sim.play("jack2", "FE 90 3C 40 F8")
    sim.wait(500)
    assert not synths.hear(sim.messages())
    assert synths.presses == 1


@pytest.mark.parametrize("staller", ["jack1", "jack4", "cable1"])
def test_a_stall_of_the_board_is_not_a_keyboard_falling_silent(make_sim, staller):
    sim = make_sim(settings=toml(**{staller: {"slot": 1}}, slot1=["SLOW"]), files=SLOW)
    sim.play("jack2", "FE 90 3C 40")
    for beat in range(1, 9):
        sim.play("jack2", "FE", 200 * beat)
    sim.play(staller, "C0 3C", 300)
    sim.settle()
    assert sim.messages()["cable2"] == ["FE", "90 3C 40"] + ["FE"] * 8


@pytest.mark.parametrize("staller", ["jack2", "cable1"])
def test_a_stall_of_the_board_is_not_a_host_that_stops_reading(make_sim, staller):
    settings = toml(
        **{staller: {"slot": 1}}, slot1=["SLOW"], clock1={"run": True}, virtual1={"to": ["cable1"]}
    )
    sim = make_sim(settings=settings, files=SLOW)
    sim.play(staller, "C0 28")
    for number, message in enumerate(scale(100)):
        sim.play("jack1", message, 10 + 3 * number)
    sim.settle()
    assert [message for message in sim.messages()["cable1"] if message != "F8"] == scale(100)
