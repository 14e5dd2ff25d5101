"""On a Pico, only the pipes in use stay in RAM."""

import gc
from types import FunctionType

from helpers.patching import JACK, add_pipe, attach, clear_slot, on_jack2, plugin


def resident(sim):
    """The pipe files of which the firmware still holds a function."""
    own_builtins = sim.board.interpreter.builtins
    gc.collect()
    functions = [each for each in gc.get_objects() if type(each) is FunctionType]
    paths = {each.__code__.co_filename for each in functions if each.__builtins__ is own_builtins}
    return {path.rpartition("/")[2] for path in paths if "pipes/" in path}


def test_none_at_factory_settings_though_the_user_has_pipes(make_sim):
    assert resident(make_sim(board="pico", files={"pipes/mine.py": plugin("pass")})) == set()


def test_they_come_and_go_with_the_settings(make_sim):
    sim = make_sim(
        board="pico", settings=on_jack2("ECHO 1", "CHORD major"), files={"pipes/mine.py": plugin("pass")}
    )
    sim.send("jack2", "90 3C 40 80 3C 00")
    assert resident(sim) == {"echo.py", "chord.py"}
    sim.send("cable1", clear_slot(1) + add_pipe(2, 0x40) + attach(JACK, 3, 2))
    sim.wait(5000)
    assert resident(sim) == {"mine.py"}


def test_pipes_that_forget_their_parameters_still_play_and_are_checked(make_sim):
    sim = make_sim(board="pico", settings=on_jack2("MSGFLTR type exclude realtime", "NOTECHG up 1"))
    sim.module("gc").mem_free = lambda: 30_000
    sim.send("cable1", attach(JACK, 3, 1))
    assert sim.send("jack3", "F8 90 3C 40") == {"cable3": "90 3D 40"}
    sim.send("cable1", add_pipe(1, 0x01, 2, 1) + add_pipe(1, 0x01, 0, 2))  # there is no direction 2
    assert sim.send("jack3", "90 30 40") == {"cable3": "90 33 40"}
