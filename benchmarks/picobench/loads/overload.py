"""More than the board can carry: it must drop whole messages, count them, and recover."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from picobench.loads.load import Figure, Load, Trial, losses
from picorig.firmware import type_keys
from picorig.pico import Pico, RigError
from picorig.traffic import WIRE_GAP_US, Part, Traffic

_EASY_GAP_US = 20_000
_EASY_SECONDS = 0.2


@dataclass(frozen=True)
class Overload(Load):
    parts: Sequence[Part]
    seconds: float = 2

    def measure(self, trial: Trial) -> Figure:
        pico = trial.pico
        flood = trial.play(self.parts, WIRE_GAP_US, self.seconds)
        tally, _ = flood.finish(pico)
        easy = Traffic(self.parts, _EASY_GAP_US)
        easy.play(pico, _EASY_SECONDS)
        recovered = easy.finish(pico)[0].intact
        counts = _counters(pico)
        dropped, overruns = counts["dropped"], counts["overruns"]
        verdict = "recovers" if recovered else "does not recover"
        return Figure(f"{losses(tally)}; counts {dropped:,} drops and {overruns:,} overruns; {verdict}")


def _counters(pico: Pico) -> dict[str, int]:
    """Each column of the menu's port counters, summed over the ports."""
    type_keys(pico, "\r")
    page = type_keys(pico, "u\r")
    rows = [
        re.split(r"\s{2,}", line.strip()) for line in page.splitlines() if re.match("port|jack|cable", line)
    ]
    if len(rows) < 2:
        raise RigError(f"the menu shows no counters:\n{page}")
    return {name: sum(map(int, counts)) for name, *counts in zip(*rows, strict=True) if name != "port"}
