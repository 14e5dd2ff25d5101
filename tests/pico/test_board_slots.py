"""These run with no bridge, which leaves the slots the most memory. The recorded cases have one."""

import pytest

from helpers.patching import IDS
from picorig.firmware import NO_ROOM, await_routing, check_console, fill_drive
from picorig.pico import Pico
from picorig.settings import EACH_PIPE, PHRASE, SCALA_FILE, attach, every_pipe, slots, table

PLAYED = b"".join(PHRASE).hex(" ").upper()
SAME_BYTES = ("HUMANIZE", "THIN", "NOECHO")  # they leave the bytes of the phrase as they are
# A Pico has room for these in its settings file, but not for all of them beside the code that makes a change.
BY_FILE = [name for name in EACH_PIPE if IDS[name] > IDS["ARP"]]
UP = ["NOTECHG up 1"]
VIRTUALS_TO_JACK2 = "".join(table(f"virtual{number}", to=["jack2"], slot=number) for number in range(1, 9))


def test_the_list_of_pipes_is_complete(drive):
    assert {path.stem.upper() for path in (drive / "pipes").glob("*.py")} == set(EACH_PIPE)


def assert_plays_as_in_the_simulator(board, sim, name):
    outputs = []
    for each in (board, sim):
        each.play("jack2", bytes.fromhex(PLAYED))
        each.settle()
        outputs.append({port: sorted(text.split()) for port, text in each.out().items()})
    check_console(board.take_console())
    assert outputs[0] == outputs[1]
    assert outputs[0]
    assert name in SAME_BYTES or outputs[0] != {"cable1": sorted(PLAYED.split())}


@pytest.mark.parametrize("name", sorted(set(EACH_PIPE) - set(BY_FILE)))
def test_a_shipped_pipe_plays_as_in_the_simulator(unbridged_board, make_sim, name):
    board = unbridged_board
    sim = make_sim(settings=slots([EACH_PIPE[name]], *[[]] * 6, UP) + attach(jack2=1), bridge=False)
    for address in ("11 01 01 00", "11 01 08 00", "11 00 01 01"):
        board.send("cable1", sim.send("cable1", f"F0 77 77 78 05 {address} F7")["cable1"])
    assert_plays_as_in_the_simulator(board, sim, name)


@pytest.mark.parametrize("name", BY_FILE)
def test_a_pipe_in_the_file_plays_as_in_the_simulator(make_board, make_sim, name):
    settings = slots([EACH_PIPE[name]]) + attach(jack2=1)
    board = make_board(settings, SCALA_FILE, bridge=False)
    sim = make_sim(settings=settings, files=SCALA_FILE, bridge=False)
    assert_plays_as_in_the_simulator(board, sim, name)


def test_the_deepest_chain_of_slots(make_board):
    chain = [UP * 7 + [f"SLOTCHN {slot}"] for slot in range(2, 9)]
    board = make_board(slots(*chain, UP * 8) + attach(jack2=1), bridge=False)
    assert board.send("jack2", "90 00 40 80 00 40") == {"cable1": "90 39 40 80 39 40"}
    check_console(board.take_console())


def test_the_deepest_chain_of_copies(make_board):
    chain = [UP * 7 + [f"LOOPBCK virtual voice {port % 8 + 1}"] for port in range(1, 9)]
    board = make_board(slots(*chain) + VIRTUALS_TO_JACK2 + table("jack2", to=["virtual1"]), bridge=False)
    # The last copy finds slot1 running, and takes only virtual1's routes. Copies come before originals.
    notes = [7 * depth for depth in (8, 8, 7, 6, 5, 4, 3, 2, 1)]
    assert board.send("jack2", "90 00 40") == {"jack2": " ".join(f"90 {note:02X} 40" for note in notes)}
    released = board.send("jack2", "80 00 40")["jack2"].split()[1::3]
    assert set(released) == {f"{note:02X}" for note in notes}
    check_console(board.take_console())


def test_every_slot_copying_into_every_other_stops_nothing_else(make_board):
    copies = [f"LOOPBCK virtual voice {port}" for port in range(1, 9)]
    board = make_board(
        slots(*[copies] * 8) + VIRTUALS_TO_JACK2 + table("jack2", to=["virtual1"]), bridge=False
    )
    assert "B0 01 40" in board.send("jack2", "B0 01 40")["jack2"]
    assert board.send("jack3", "B0 01 40") == {"cable1": "B0 01 40"}
    assert board.resets == []
    assert "Traceback" not in board.take_console()


@pytest.mark.usefixtures("pico_only")
def test_slots_that_do_not_fit_cost_only_themselves(make_board):
    board = make_board(every_pipe(), SCALA_FILE, bridge=False)
    assert NO_ROOM.search(board.take_console())
    assert "90 3C 40" in board.send("jack2", "90 3C 40")["cable1"]


def test_a_command_that_ends_an_arpeggio_has_stack_left_for_the_pipes_behind_it(make_board):
    behind = ["CHANMAP rotate 0", *UP] * 3 + UP
    board = make_board(slots(["ARP up 1/32", *behind]) + attach(jack2=1), bridge=False)
    sounded = board.send("jack2", "90 3C 40 F8")["cable1"]
    assert "90 40 40" in sounded
    assert "80 40" in board.command("11 00 02 01 01 00")["cable1"]
    assert "bypassed" not in board.take_console()


def test_a_command_has_stack_left_for_folded_cables_into_a_virtual_slot(make_board):
    settings = table("cable1", to=["virtual1", "virtual2"]) + table("virtual1", slot=1, to=["jack2"])
    board = make_board(settings + slots(UP), bridge=False)
    board.command("0F 01 02 01 01 02")
    check_console(board.take_console())
    assert board.send("cable1", "90 3C 40")["jack3"] == "90 3C 40 90 3C 40"  # by virtual2, and by cable3


@pytest.mark.usefixtures("pico_only")
def test_a_long_try_to_fit_the_slots_feeds_the_watchdog(uf2, tmp_path):
    drive = fill_drive(tmp_path, uf2, as_written=True)
    with Pico(uf2, drive, {"settings.toml": every_pipe(), **SCALA_FILE}) as pico:
        pico.run(15_000)  # it compiles the firmware twice, as the first start runs out of memory
        console = await_routing(pico)
        pico.run(500)
        console += pico.take().console
    assert NO_ROOM.search(console)
    assert "watchdog" not in console
