import pytest

from helpers.recorded import cases, play_case

CASES = cases()


@pytest.mark.parametrize("name", CASES)
def test_recorded_case(sim, name):
    play_case(sim, CASES[name])
