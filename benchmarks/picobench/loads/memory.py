"""Loads that look at the heap: what is free, and whether routing allocates."""

from dataclasses import dataclass

from picobench.loads.load import Figure, Load, Trial
from picorig.firmware import IN_PINS, check_console, type_keys
from picorig.messages import packets
from picorig.pico import RigError, Round
from picorig.settings import PHRASE

_PHRASE_GAP_US = 25_000


@dataclass(frozen=True)
class Heap(Load):
    menu_open: bool = False

    def measure(self, trial: Trial) -> Figure:
        if self.menu_open:
            type_keys(trial.pico, "\r")
        return Figure(f"{trial.pico.free_heap() / 1024:.1f} KB")


@dataclass(frozen=True)
class Allocation(Load):
    """Plays a phrase with each kind of message into four jacks and the host, from the very first message."""

    seconds: float = 2

    def measure(self, trial: Trial) -> Figure:
        count = int((trial.seconds or self.seconds) * 1e6 / _PHRASE_GAP_US) or 1
        with trial.measuring(always_profile=True):
            trial.pico.play([_everywhere(PHRASE[at % len(PHRASE)]) for at in range(count)], _PHRASE_GAP_US)
        output = trial.pico.take()
        check_console(output.console)
        if not (output.midi and output.jacks):
            raise RigError("nothing was routed")
        lines = [line for line in trial.profile if line.allocations]
        if not lines:
            return Figure("no allocation")
        worst = max(lines, key=lambda line: line.allocations)
        total = sum(line.allocations for line in lines)
        return Figure(f"{total} allocations, most in {worst.file.lstrip('/')} line {worst.line}")


def _everywhere(message: bytes) -> Round:
    return [*((pin, message) for pin in IN_PINS[:4]), ("midi", packets(message))]
