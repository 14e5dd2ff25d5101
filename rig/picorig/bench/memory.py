"""Loads that look at the heap: what is free, and whether routing allocates."""

from dataclasses import dataclass

from picorig.bench.load import Figure, Load, Trial
from picorig.firmware import IN_PINS, check_console, type_keys
from picorig.messages import packets
from picorig.pico import RigError, Round
from picorig.settings import PHRASE

_PHRASE_GAP_US = 25_000


@dataclass(frozen=True)
class Heap(Load):
    least_kb: int
    menu_open: bool = False

    @property
    def target(self) -> str:
        return f"{self.least_kb} KB free"

    def measure(self, trial: Trial) -> Figure:
        try:
            if self.menu_open:
                type_keys(trial.pico, "\r")
        except RigError as error:
            if "memory" not in str(error).lower():
                raise
            return Figure(f"{trial.pico.free_heap() / 1024:.1f} KB free, and the menu does not fit", False)
        free_kb = trial.pico.free_heap() / 1024
        return Figure(f"{free_kb:.1f} KB free", free_kb >= self.least_kb)


@dataclass(frozen=True)
class Allocation(Load):
    """Plays a phrase with each kind of message into four jacks and the host, from the very first message."""

    seconds: float = 2

    @property
    def target(self) -> str:
        return "no allocation"

    def measure(self, trial: Trial) -> Figure:
        count = int((trial.seconds or self.seconds) * 1e6 / _PHRASE_GAP_US) or 1
        with trial.measuring(always_profile=True):
            trial.pico.play([_everywhere(PHRASE[at % len(PHRASE)]) for at in range(count)], _PHRASE_GAP_US)
        output = trial.pico.take()
        check_console(output.console)
        if not (output.midi and output.jacks):
            return Figure("nothing was routed", False)
        lines = [line for line in trial.profile if line.allocations]
        if not lines:
            return Figure("no allocation", True)
        worst = max(lines, key=lambda line: line.allocations)
        total = sum(line.allocations for line in lines)
        return Figure(f"{total} allocations, most in {worst.file.lstrip('/')} line {worst.line}", False)


def _everywhere(message: bytes) -> Round:
    return [*((pin, message) for pin in IN_PINS[:4]), ("midi", packets(message))]
