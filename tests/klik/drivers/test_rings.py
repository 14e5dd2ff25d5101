"""Assigning to a slice makes CircuitPython rewrite all behind it, which can undo a write of the DMA."""

import pytest

from circuitklik.board.shipped import shipped_files
from helpers.traffic import controllers, routes, stall

GUARDED = """
from array import array

class {kind}({kind}):
    def __setitem__(self, at, value):
        assert isinstance(at, int) or len(self) < 1000, "a slice of a ring"
        super().__setitem__(at, value)
"""


def guarded(module, kind):
    name = f"lib/klik/drivers/{module}.py"
    source = shipped_files()[name].read_text("utf-8").replace("from array import array", "")
    return {name: GUARDED.format(kind=kind) + source}


@pytest.mark.parametrize("stall_ms", [0, 600])
def test_a_pio_jack_assigns_no_slice_of_its_ring(make_sim, stall_ms):
    sim = make_sim(files=guarded("jacks/pio", "bytearray"))
    played = controllers(900)
    sim.play("jack3", " ".join(played))
    stall(sim, stall_ms)
    sim.wait(1500)
    assert sim.messages()["cable3"][-1] == played[-1]
    assert "Fault" not in sim.console()


def test_a_follower_assigns_no_slice_of_its_ring(make_sim):
    sim = make_sim(settings=routes(jack1="jack5 jack9"), files=guarded("bus/line", "array"), boards=3)
    played = " ".join(controllers(50))
    assert sim.send("jack1", played) == {"jack5": played, "jack9": played}
    assert not any("Fault" in "".join(board.modules["klik.console"]._said_once) for board in sim.boards)
