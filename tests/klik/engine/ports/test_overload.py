"""More than the processor can carry: whole messages are dropped and counted, and no note hangs."""

import pytest

from helpers.patching import plugin, toml
from helpers.traffic import controllers, counters, notes, routes, stall, still_down, sysex

SLOW = {"pipes/slow.py": plugin("time.sleep(0.003)\nsend(status, first, second)", setup="import time")}


@pytest.mark.parametrize("jack", ["jack2", "jack3"])
def test_a_swamped_jack_counts_exactly_what_it_drops(make_sim, jack):
    sim = make_sim(settings=toml(**{jack: {"slot": 1}}, slot1=["SLOW"]), files=SLOW)
    cable = jack.replace("jack", "cable")
    vital = ["B0 40 00", "FC", sysex(20), "B0 7B 00", "80 05 00"]
    played = ["90 05 40", "B0 40 7F", *notes(1500), *vital, *notes(100)]
    sim.play(jack, " ".join(played))
    sim.wait(5000)
    heard = sim.messages()[cable]
    rest = iter(played)
    assert all(message in rest for message in heard)
    assert [message for message in heard if message in vital] == vital
    assert not still_down(heard)
    assert len(heard) < len(played)
    assert counters(sim, jack) == (len(played), 0, 0, len(played) - len(heard))
    assert sim.send(jack, "90 3C 40 B0 01 02") == {cable: "90 3C 40 B0 01 02"}


@pytest.mark.parametrize("jack", ["jack2", "jack3"])
@pytest.mark.parametrize(
    ("pipes", "down", "up", "last"),
    [
        ([], "E0 7F 7F", "E0 00 40", "E0 00 40"),
        ([], "B0 42 7F", "B0 42 00", "B0 42 00"),
        ([], "B0 40 7F", "B0 40 3F B0 40 20 B0 40 00", "B0 40 00"),
        (["CCCHANG map 4 64"], "B0 04 7F", "B0 04 00", "B0 40 00"),
        (["CCCHANG invert 64"], "B0 40 00", "B0 40 7F", "B0 40 00"),
    ],
)
def test_a_swamped_jack_lets_a_control_come_to_rest(make_sim, jack, pipes, down, up, last):
    sim = make_sim(settings=toml(**{jack: {"slot": 1}}, slot1=[*pipes, "SLOW"]), files=SLOW)
    for count in 500, 502, 504:  # not every batch is shed
        sim.play(jack, " ".join([down, *notes(count), up, *notes(500)]))
        sim.wait(4000)
        heard = sim.messages()[jack.replace("jack", "cable")]
        assert [message for message in heard if message[0] in "BE"][-1] == last
    assert counters(sim, jack).dropped > 0


@pytest.mark.parametrize("jack", ["jack2", "jack3"])
def test_a_stall_of_320_ms_sheds_nothing(make_sim, jack):
    sim = make_sim(settings=routes(**{jack: "cable1 cable2"}))
    played = ["C0 05", *controllers(600)]
    sim.play(jack, " ".join(played))
    stall(sim, 320)
    sim.wait(2000)
    assert sim.messages() == {"cable1": played, "cable2": played}
