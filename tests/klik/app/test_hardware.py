import pytest

from helpers.traffic import controllers, counters, routes

NOTE = "90 3C 40"
SIX = '[jack5]\nin = "GP11"\nout = "GP10"\n[jack6]\nin = "GP13"\nout = "GP12"\n'
BOARD_LED = 25


def working(sim, count=4):
    """The jacks whose input works, and those whose output does, at the factory's routes."""
    numbers = range(1, count + 1)
    ins = [number for number in numbers if sim.send(f"jack{number}", NOTE) == {f"cable{number}": NOTE}]
    outs = [number for number in numbers if sim.send(f"cable{number}", NOTE) == {f"jack{number}": NOTE}]
    return ins, outs


def test_six_pairs_carry_full_wires_both_ways(make_sim):
    sim = make_sim(settings=SIX)
    played = {
        f"{kind}{number}": " ".join(controllers(100, number))
        for kind in ("jack", "cable")
        for number in range(1, 7)
    }
    assert sim.send(**played) == played


def test_a_seventh_pair_is_refused_alone(make_sim):
    sim = make_sim(board="pico", settings=SIX + '[jack7]\nin = "GP15"\nout = "GP14"\n')
    assert "jack7 is off: All state machines in use" in sim.console()
    assert working(sim, 7) == ([1, 2, 3, 4, 5, 6], [1, 2, 3, 4, 5, 6])


def test_a_jack_may_be_an_input_or_an_output_only(make_sim):
    sim = make_sim(settings='[jack1]\nin = ""\n[jack2]\nout = ""\n[jack3]\nin = ""\n[jack4]\nout = ""\n')
    assert "is off" not in sim.console()
    assert working(sim) == ([2, 4], [1, 3])
    assert counters(sim, "jack2").dropped == counters(sim, "jack4").dropped == 1


def test_a_missing_output_does_not_hold_the_host_back(make_sim):
    sim = make_sim(settings='[jack1]\nout = ""\n' + routes(cable1="jack1 cable2"))
    played = " ".join(controllers(500))
    assert sim.send("cable1", played) == {"cable2": played}


def test_jacks_may_swap_their_pins(make_sim):
    sim = make_sim(settings='[jack1]\nin = "gp7"\nout = 6\n[jack3]\nin = "GP1"\nout = "GP0"\n')
    assert working(sim) == ([1, 2, 3, 4], [1, 2, 3, 4])


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('in = "GP99"', "no pin GP99"),
        ('out = "BOARD_ID"', "no pin BOARD_ID"),
        ('in = "GP9"', "GP9 in use"),
        ('out = "GP1"', "GP1 in use"),
    ],
)
def test_a_wrong_or_busy_pin_costs_that_jack_alone(make_sim, line, cause):
    sim = make_sim(settings=f"[jack2]\n{line}\n")
    (message,) = (text for text in sim.console().splitlines() if "is off" in text)
    assert message.startswith("jack2 is off")
    assert cause in message
    ins, outs = working(sim)
    assert {1, 3, 4} <= set(ins)
    assert outs == [1, 3, 4]


def test_one_pin_for_both_directions_costs_that_jack_alone(make_sim):
    sim = make_sim(settings='[jack3]\nin = "GP10"\nout = "GP10"\n')
    assert "jack3 is off: GP10 in use" in sim.console()
    assert working(sim) == ([1, 2, 4], [1, 2, 4])


def lit_by(sim, port):
    """The pins that go high while a message passes. They must all go low again."""
    lit = set()
    sim.play(port, NOTE)
    for _ in range(60):
        sim.wait(5)
        lit |= {pin for pin, high in sim.board.levels.items() if high}
    assert not any(sim.board.levels.values())
    return lit


def test_leds_show_what_enters_or_leaves(make_sim):
    sim = make_sim(settings='[jack1]\nled = "GP2"\n[jack3]\nled = "GP3"\n')
    assert lit_by(sim, "jack1") == {BOARD_LED, 2}
    assert lit_by(sim, "cable3") == {BOARD_LED, 3}
    assert lit_by(sim, "jack2") == {BOARD_LED}


@pytest.mark.parametrize(("led", "lit"), [("", set()), ("GP15", {15})])
def test_the_boards_led_can_be_moved_or_left_out(make_sim, led, lit):
    assert lit_by(make_sim(settings=f'[device]\nled = "{led}"\n'), "jack1") == lit


@pytest.mark.parametrize("table", ["device", "jack1"])
def test_an_led_never_takes_a_jacks_pin(make_sim, table):
    sim = make_sim(settings=f'[{table}]\nled = "GP8"\n')
    assert f"The LED of {table} is off: GP8 in use" in sim.console()
    assert working(sim) == ([1, 2, 3, 4], [1, 2, 3, 4])
