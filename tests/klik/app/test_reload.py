"""CircuitPython raises a reload at any jump of the bytecode, so in the middle of a batch too."""

import linecache
import sys
from itertools import count

import pytest

from circuitklik.board.shipped import shipped_files
from circuitklik.sim.interpreter import ReloadException
from helpers.traffic import routes, still_down

FAST_PATH = str(shipped_files()["lib/klik/engine/ports/fast_path.py"])


def reload_at_jump(sim, nth):
    """Returns whether `forward` made so many. A jump shows as a line that does not follow the last."""
    jumps = last = 0

    def trace(frame, event, _):
        nonlocal jumps, last
        if event == "line":
            enters_finally = "finally:" in linecache.getline(FAST_PATH, frame.f_lineno - 1)
            jumps += frame.f_lineno != last + 1 and not enters_finally
            last = frame.f_lineno
            if jumps == nth:
                raise ReloadException
        return trace if frame.f_code.co_name == "forward" else None

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        sim.wait(500)
    finally:
        sys.settrace(before)
    return jumps >= nth


@pytest.mark.parametrize("played", ["80 3C 00", "80 3C 00 B0 01 02", "B0 01 02 B0 01 03"])
def test_a_reload_anywhere_in_a_batch_leaves_no_note(make_sim, played):
    sim = make_sim(settings=routes(cable1="jack2") + "[usb]\ncables = 1", bridge=False)
    for nth in count(1):
        for before in "90 3C 40", "90 3E 40 80 3E 00":
            sim.play("cable1", before)
            sim.wait(5)
        sim.play("cable1", played)
        if not reload_at_jump(sim, nth):
            break
        assert not still_down(sim.messages()["jack2"]), nth
        sim.finish_starting()
    assert nth > 4
