"""The recordings. Those named `vlcurv*-sweep` check the curves, made by ulab here, at every velocity."""

import pytest

from helpers.recorded import cases, play_case
from picorig.firmware import identify
from picorig.pico import PICO

CASES = cases()
SLOT_COMMAND = "F0 77 77 78 11"
REFUSED = "refused: there is not enough memory"


@pytest.mark.parametrize("name", CASES)
def test_recorded_case(uf2, request, monkeypatch, name):
    uses_slots = any(SLOT_COMMAND in step.get("send", "") for step in CASES[name]["steps"])
    board = request.getfixturevalue("warm_board" if uses_slots else "board")
    said, take_console = [], board.take_console
    monkeypatch.setattr(board, "take_console", lambda: said.append(take_console()) or said[-1])
    try:
        play_case(board, CASES[name])
    except AssertionError:
        if identify(uf2).board == PICO and REFUSED in "".join(said):
            pytest.skip(
                "beside the bridge a Pico has no room for it; it is played through separate ports too"
            )
        print("".join(said))  # for the report
        raise
    assert "watchdog" not in board.resets
