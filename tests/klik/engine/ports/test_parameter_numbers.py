"""An NRPN or RPN stays whole where inputs are merged."""

from random import Random

import pytest

from helpers.patching import toml
from helpers.traffic import routes, seeds

MERGE = routes(jack1="jack4", jack3="jack4", cable1="jack4")
FILTER, BEND_RANGE = "B0 63 01 B0 62 02", "B0 65 00 B0 64 00"


def test_one_sender_is_passed_on_as_it_is(make_sim):
    played = f"B0 06 09 {FILTER} B0 06 10 B0 26 00 B0 62 03 B0 60 00 {BEND_RANGE} B0 06 02"
    assert make_sim(settings=MERGE).send("jack1", played) == {"jack4": played}


def test_a_senders_choice_is_made_again_only_after_anothers(make_sim):
    sim = make_sim(settings=MERGE)
    sim.send("jack1", FILTER)
    sim.send("jack3", BEND_RANGE + " B1 63 05")
    assert sim.send("jack1", "B0 06 10 B0 26 00") == {"jack4": FILTER + " B0 06 10 B0 26 00"}
    assert sim.send("jack3", "B0 61 00") == {"jack4": BEND_RANGE + " B0 61 00"}


def test_channels_that_a_pipe_has_merged(make_sim):
    sim = make_sim(
        settings=toml(jack1={"to": ["jack4"], "slot": 1}, slot1=["CHANMAP map 2 1"]) + routes(jack3="jack4")
    )
    sim.send("jack1", FILTER.replace("B0", "B1"))
    sim.send("jack3", BEND_RANGE)
    assert sim.send("jack1", "B1 06 10") == {"jack4": FILTER + " B0 06 10"}


@pytest.mark.parametrize("seed", seeds(3))
def test_each_value_reaches_the_parameter_that_its_sender_chose(make_sim, seed):
    sim, random, meant = make_sim(settings=MERGE), Random(seed), {}
    for number, port in enumerate(("jack1", "jack3", "cable1")):
        for turn in range(20):
            high = random.choice((99, 101))
            value = 40 * number + 2 * turn
            meant[value] = meant[value + 1] = parameter = (high, random.randrange(3), random.randrange(3))
            for place, message in enumerate(
                [(high, parameter[1]), (high - 1, parameter[2]), (6, value), (6, value + 1)]
            ):
                sim.play(port, [0xB0, *message], 20 * turn + 5 * place + 4 * random.random())
    sim.settle()
    halves, kind, reached = {}, 0, {}
    for _, controller, value in map(bytes.fromhex, sim.messages()["jack4"]):
        if controller == 6:
            reached[value] = kind, halves[kind], halves[kind - 1]
        else:
            halves[controller], kind = value, controller | 1
    assert reached == meant


def test_a_reset_of_controllers_undoes_only_its_senders_choice(make_sim):
    sim = make_sim(settings=MERGE)
    sim.send("jack3", BEND_RANGE)
    sim.send("jack1", FILTER)
    assert sim.send("jack3", "B0 79 00 B0 06 01") == {"jack4": "B0 79 00 B0 06 01"}
    assert sim.send("jack1", "B0 06 10") == {"jack4": FILTER + " B0 06 10"}
