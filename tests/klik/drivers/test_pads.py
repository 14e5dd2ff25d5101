import pytest

from helpers.patching import toml

NOTE = "90 3C 40"


@pytest.fixture(params=["pico", "pico2"])
def make_sim(make_sim, request):
    return lambda **options: make_sim(board=request.param, **options)


@pytest.mark.parametrize(
    ("tables", "ins", "outs"),
    [
        ({}, (1, 5, 7, 9), (0, 4, 6, 8)),
        ({"jack1": {"in": "GP13", "out": "A2"}, "jack2": {"in": "GP21", "out": ""}}, (13, 21), (28,)),
        ({"bus": {"enabled": True}}, (17, 18, 19), (16,)),
        ({"bus": {"enabled": True, "id": 5}}, (17,), (16,)),
    ],
)
def test_inputs_are_pulled_up_and_outputs_drive_12_ma(make_sim, tables, ins, outs):
    pads = make_sim(settings=toml(**tables)).board.chip.pads
    assert [(pads[pin].pull_up, pads[pin].pull_down) for pin in ins] == [(True, False)] * len(ins)
    assert [pads[pin].drive_ma for pin in outs] == [12] * len(outs)


def test_noise_at_an_unwired_input_is_not_forwarded_even_after_a_reload(sim):
    sim.save("notes.txt", "set list")
    for pin in (1, 5, 7, 9):
        sim.board.glitch(pin)
    sim.settle()
    assert sim.out() == {}


def test_with_the_registers_refused_it_says_so_and_plays(make_sim):
    def refuse(**_):
        raise ValueError("Address range not allowed")

    sim = make_sim(models={"memorymap": lambda chip: {"AddressRange": refuse}})
    assert sim.console().count("cannot set the pins up fully") == 1
    assert sim.send(jack1=NOTE, jack3=NOTE) == {"cable1": NOTE, "cable3": NOTE}
