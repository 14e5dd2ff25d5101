"""Ties simulated time to the wall clock."""

import time
from collections.abc import Callable

from circuitklik.sim.simulator import Simulator

_STEP_S = 0.0005
# A longer gap, as when the computer sleeps, is not made up for.
_LONGEST_STEP_S = 0.25


def run_in_real_time(simulator: Simulator, exchange: Callable[[], bool]) -> None:
    """Call `exchange`, to move bytes in and out, about twice a millisecond until it returns False."""
    last = time.perf_counter()
    while exchange():
        time.sleep(_STEP_S)
        now = time.perf_counter()
        simulator.wait(min(now - last, _LONGEST_STEP_S) * 1000)
        last = now
