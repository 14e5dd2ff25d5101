"""More than the processor can carry: whole messages are dropped and counted, and no note hangs."""

import pytest

from patching import plugin, toml
from traffic import counters, notes, still_down, sysex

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
