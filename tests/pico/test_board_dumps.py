"""The original's dumps ask the most of the heap: many pipes, slots, clocks and thru, all by sysex."""

import pytest

from helpers.recorded import RECORDINGS, MessageCutter
from picorig.firmware import check_console

DUMP = "F0 77 77 78 05 7F 00 00 00 F7"
SLOTS, ROUTES = "F0 77 77 78 11", "F0 77 77 78 0F"


def restore(device, name):
    commands = MessageCutter().feed((RECORDINGS / "dumps" / f"{name}.syx").read_bytes())
    for at in range(0, len(commands), 20):
        device.send("cable1", " ".join(commands[at : at + 20]))
    device.send("cable1", "F0 77 77 78 06 06 F7")
    return device


def dump_of(device):
    reply = MessageCutter().feed(bytes.fromhex(device.send("cable1", DUMP)["cable1"]))
    return [message for message in reply if message.startswith("F0")]


@pytest.mark.parametrize("name", ["varied-1", "varied-2", "varied-3"])
def test_a_dump_restores_as_in_the_simulator(unbridged_board, make_sim, name):
    board = restore(unbridged_board, name)
    assert dump_of(board) == dump_of(restore(make_sim(), name))
    check_console(board.take_console())


@pytest.mark.parametrize(("fixture", "name"), [("unbridged_board", "varied-4"), ("board", "varied-3")])
def test_a_dump_that_does_not_fit_says_so_and_leaves_its_routes(request, make_sim, fixture, name):
    board = restore(request.getfixturevalue(fixture), name)
    assert "not enough memory" in board.take_console()
    board.power_cycle()
    check_console(board.take_console())
    missing = set(dump_of(restore(make_sim(), name))) - set(dump_of(board))
    assert any(command.startswith(SLOTS) for command in missing)
    assert not any(command.startswith(ROUTES) for command in missing)
