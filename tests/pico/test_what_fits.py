"""What the manual says that each board holds. All that fits a Pico is tried on a Pico 2 as well."""

import pytest

from circuitklik.pipes.catalog import DesktopCatalog
from circuitklik.settings.file import read_settings
from circuitklik.settings.room import pico_shortfall
from picorig.firmware import NO_ROOM, check_console
from picorig.settings import (
    EACH_PIPE,
    EIGHT_PIPES,
    FULL_SLOTS,
    LIVE_SET,
    SCALA_FILE,
    attach,
    every_pipe,
    scenes,
    separate_ports,
    six_jacks,
    slots,
    table,
)

PLAYED, THROUGH_EIGHT_PIPES = "90 3C 40 80 3C 40", "90 3C 46 80 3C 40"
ONE_SLOT = slots(EIGHT_PIPES) + attach(jack1=1)
THRU = table("thru1", enabled=True, to=["jack2"], slot=1)
CLOCKS = table("clock1", run=True) + table("clock2", mtc=True)
CLOCKS_TO_JACKS = CLOCKS + table("virtual1", to=["jack4"]) + table("virtual2", to=["jack3"])
MASTER = table("bus", enabled=True, **{"in": ["GP17", "GP18", "GP19"]})


def test_eight_full_slots_and_the_menu(make_board):
    board = make_board(FULL_SLOTS, bridge=False)
    assert "jack4" in board.console("\r1\r")
    assert board.send("jack4", PLAYED) == {"cable1": THROUGH_EIGHT_PIPES}


def test_a_full_slot_with_clocks_thru_and_the_menu(make_board):
    board = make_board(ONE_SLOT + CLOCKS_TO_JACKS + THRU, bridge=False)
    assert "jack4" in board.console("\r1\r")
    out = board.send("jack1", PLAYED)
    assert (out["cable1"], "F8" in out["jack4"], "F1" in out["jack3"]) == (THROUGH_EIGHT_PIPES, True, True)
    board.plug_usb(False)
    board.wait(1000)
    assert board.send("jack1", PLAYED)["jack2"] == THROUGH_EIGHT_PIPES


def test_a_full_slot_beside_the_bridge(make_board):
    board = make_board(slots(EIGHT_PIPES) + attach(jack2=1))
    check_console(board.take_console())
    assert board.send("jack2", PLAYED) == {"cable2": THROUGH_EIGHT_PIPES}


def test_six_jacks_and_sixteen_cables_of_a_bridge(make_board):
    board = make_board(table("usb", cables=16) + six_jacks() + table("cable16", to=["jack6"]))
    check_console(board.take_console())
    assert board.send("cable16", PLAYED) == {"jack6": PLAYED}


def test_separate_ports_with_scenes_controls_and_pipes(make_board):
    board = make_board(LIVE_SET)
    check_console(board.take_console())
    assert board.send("jack1", "CF 01 B0 14 00") == {}
    assert board.send("jack2", PLAYED) == {"cable2": "90 3C 3F 80 3C 40"}
    assert board.send("jack3", PLAYED) == {"cable3": "90 30 3F 80 30 40"}


def test_a_master_of_twelve_jacks(make_board):
    board = make_board(table("bus", enabled=True, **{"in": ["GP17", "GP18"]}), bridge=False)
    assert "jack12" in board.console("\r1\r")


def test_eight_different_pipes_added_in_the_menu(unbridged_board):
    board, pipes = unbridged_board, [*EACH_PIPE.values()][:8]
    board.console("\r5\r2\r\r1\rp\r1\r")
    for words in pipes:
        listed = board.console(f"add {words}\r")
    assert [line.split()[1] for line in listed.splitlines()[-9:-1]] == [words.split()[0] for words in pipes]
    assert board.send("jack2", "90 3C 40") == {"cable1": "90 3E 45"}


@pytest.mark.usefixtures("pico_only")
@pytest.mark.parametrize(
    ("settings", "fits"),
    [
        (FULL_SLOTS, True),
        (separate_ports(16), True),
        (every_pipe(), False),
        (LIVE_SET, True),
        (scenes(64, EIGHT_PIPES) + CLOCKS_TO_JACKS + separate_ports(8), False),
    ],
    ids=["full slots", "sixteen ports", "every pipe", "a live set", "a long set"],
)
def test_the_desktop_foretells_what_fits_and_the_rest_plays_on(make_board, tmp_path, settings, fits):
    (tmp_path / "settings.toml").write_text(settings)
    shortfall = pico_shortfall(read_settings(tmp_path / "settings.toml", DesktopCatalog()))
    board = make_board(settings, SCALA_FILE, bridge=False)
    assert (shortfall is None, not NO_ROOM.search(board.take_console())) == (fits, fits)
    assert "cable1" in board.send("jack1", PLAYED)


@pytest.mark.usefixtures("pico_2_only")
@pytest.mark.parametrize("usb", [table("usb", cables=16), separate_ports(16)], ids=["bridge", "ports"])
def test_everything_at_once(make_board, usb):
    board = make_board(usb + every_pipe() + THRU + MASTER + table("cable16", to=["jack1"]), SCALA_FILE)
    assert "jack16" in board.console("\r1\r")
    assert board.send("cable16", PLAYED)["jack1"] == PLAYED
    out = board.send("jack1", PLAYED)
    assert (out["cable1"], "F1" in out["jack3"]) == (THROUGH_EIGHT_PIPES, True)
    board.plug_usb(False)
    board.wait(1000)
    assert board.send("jack1", PLAYED)["jack2"] == THROUGH_EIGHT_PIPES
    check_console(board.take_console())
    assert board.resets == []
