"""The bridge's link over the data port of the real CircuitPython."""

import pytest

from picorig.settings import table

PRESS, RELEASE = "90 3C 40", "80 3C 00"


def test_a_dump_and_notes_pass_both_ways_on_a_further_cable(board):
    music = f"{PRESS} F0 {bytes(at % 128 for at in range(1500)).hex(' ').upper()} F7 {RELEASE}"
    board.play("jack4", bytes.fromhex(music))
    assert board.send("cable4", music) == {"jack4": music, "cable4": music}


def test_the_end_of_the_bridge_releases_its_notes_and_folds_the_cables(board):
    assert board.send("cable2", PRESS) == {"jack2": PRESS}
    board.run_bridge(False)
    assert board.out() == {"jack2": RELEASE}
    assert board.send("jack2", "C0 01") == {"cable1": "C0 01"}


@pytest.mark.parametrize("followers", [1, 2, 4])
def test_a_master_of_the_bus_has_room_for_six_cables(make_board, followers):
    pins = [f"GP{17 + index}" for index in range(followers)]
    board = make_board(table("bus", enabled=True, **{"in": pins}) + table("cable6", to=["jack2"]))
    assert board.send("cable6", "C0 05") == {"jack2": "C0 05"}
    board.run_bridge(False)
    assert board.send("jack2", "C0 05") == {"cable1": "C0 05"}
