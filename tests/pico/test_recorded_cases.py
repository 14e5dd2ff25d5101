"""The recordings. Those named `vlcurv*-sweep` check the curves, made by ulab here, at every velocity."""

import pytest

from recorded import cases, play_case

CASES = cases()


@pytest.mark.parametrize("name", CASES)
def test_recorded_case(warm_board, name):
    play_case(warm_board, CASES[name])
    assert "watchdog" not in warm_board.resets
