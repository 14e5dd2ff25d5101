"""The original's dumps ask the most of the heap: many pipes, slots, clocks and thru, all by sysex."""

import pytest

from picorig.firmware import check_console
from recorded import RECORDINGS

DUMP = "F0 77 77 78 05 7F 00 00 00 F7"


def restored(device, path):
    device.play("cable1", path.read_bytes())
    device.settle()
    device.send("cable1", "F0 77 77 78 06 06 F7")
    return [each + "F7" for each in device.send("cable1", DUMP)["cable1"].split("F7") if "F0" in each]


@pytest.mark.parametrize("name", ["varied-1", "varied-2", "varied-3", "varied-4"])
@pytest.mark.parametrize("fixture", ["unbridged_board", "board"])
def test_a_dump_restores_as_in_the_simulator(request, make_sim, fixture, name):
    path = RECORDINGS / "dumps" / f"{name}.syx"
    board = request.getfixturevalue(fixture)
    dumped = restored(board, path)
    check_console(board.take_console())
    assert dumped == restored(make_sim(), path)
