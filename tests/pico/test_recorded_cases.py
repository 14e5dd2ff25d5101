"""The recordings. Those named `vlcurv*-sweep` check the curves, made by ulab here, at every velocity."""

import pytest

from helpers.recorded import cases, play_case

CASES = cases()
SLOT_COMMAND = "F0 77 77 78 11"


@pytest.mark.parametrize("name", CASES)
def test_recorded_case(uf2, request, monkeypatch, name):
    uses_slots = any(SLOT_COMMAND in step.get("send", "") for step in CASES[name]["steps"])
    board = request.getfixturevalue("warm_board" if uses_slots else "board")
    said, take_console = [], board.take_console
    monkeypatch.setattr(board, "take_console", lambda: said.append(take_console()) or said[-1])
    try:
        play_case(board, CASES[name])
    except AssertionError:
        print("".join(said))  # for the report
        raise
    assert "watchdog" not in board.resets
