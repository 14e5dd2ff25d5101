"""The original's dumps ask the most of the heap: many pipes, slots, clocks and thru, all by sysex."""

import pytest

from helpers.recorded import RECORDINGS, MessageCutter
from picorig.firmware import NO_ROOM, check_console
from picorig.settings import SCALA_FILE, every_pipe, table

DUMP = "F0 77 77 78 05 7F 00 00 00 F7"
ROUTES = "F0 77 77 78 0F"
DUMPS = sorted(path.stem for path in (RECORDINGS / "dumps").glob("*.syx"))


def restore(device, name):
    commands = MessageCutter().feed((RECORDINGS / "dumps" / f"{name}.syx").read_bytes())
    for at in range(0, len(commands), 20):
        device.send("cable1", " ".join(commands[at : at + 20]))
    device.send("cable1", "F0 77 77 78 06 06 F7")
    return device


def dump_of(device):
    reply = MessageCutter().feed(bytes.fromhex(device.send("cable1", DUMP)["cable1"]))
    return [message for message in reply if message.startswith("F0")]


@pytest.mark.parametrize("name", ["factory", "varied-1", "varied-2", "varied-3"])
def test_a_dump_restores_as_in_the_simulator(unbridged_board, make_sim, name):
    board = restore(unbridged_board, name)
    assert dump_of(board) == dump_of(restore(make_sim(), name))
    check_console(board.take_console())


@pytest.mark.usefixtures("pico_2_only")
def test_each_dump_restores_over_every_pipe_beside_the_menu_and_sixteen_cables(make_board, make_sim):
    cables = table("usb", cables=16)
    board = make_board(cables + every_pipe(), SCALA_FILE)
    board.console("\r")
    restart = board.snapshot()
    for name in DUMPS:
        restart()
        assert dump_of(restore(board, name)) == dump_of(
            restore(make_sim(settings=cables + every_pipe(), files=SCALA_FILE), name)
        )
        check_console(board.take_console())


@pytest.mark.usefixtures("pico_only")
@pytest.mark.parametrize(("fixture", "name"), [("unbridged_board", "varied-4"), ("board", "varied-3")])
def test_a_large_dump_keeps_its_routes_and_says_what_it_cannot(request, make_sim, fixture, name):
    board = restore(request.getfixturevalue(fixture), name)
    refused = NO_ROOM.search(board.take_console())
    board.power_cycle()
    check_console(board.take_console())
    missing = set(dump_of(restore(make_sim(), name))) - set(dump_of(board))
    assert bool(missing) == bool(refused)
    assert not any(command.startswith(ROUTES) for command in missing)
