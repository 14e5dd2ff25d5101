"""Runs loads: one boot for all that share their settings, and each load from a snapshot of it."""

import sys
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from picorig.bench.load import Figure, Load, Trial
from picorig.firmware import boot, settings_file
from picorig.pico import LineCost, RigError


@dataclass
class Run:
    name: str
    program: str
    """CircuitKlik, or the library of a forwarding loop."""
    drive: Path
    load: Load
    figure: Figure | None = None
    """None until it has run to its end."""
    profile: Sequence[LineCost] = ()


@dataclass(frozen=True)
class Runner:
    uf2: Path
    seconds: float | None
    profiled: bool

    def measure(self, runs: Sequence[Run], jobs: int) -> None:
        boards: dict[object, list[Run]] = defaultdict(list)
        for run in runs:
            boards[run.drive, run.load.tables].append(run)
        with ThreadPoolExecutor(jobs) as pool:
            try:
                list(pool.map(self._on_one_board, boards.values()))
            finally:
                pool.shutdown(cancel_futures=True)

    def _on_one_board(self, runs: Sequence[Run]) -> None:
        drive = runs[0].drive
        try:
            pico = boot(self.uf2, drive, settings_file(drive, runs[0].load.tables))
        except RigError as error:
            _tell(runs, error)
            return
        with pico:
            restore = pico.snapshot()
            for run in runs:
                trial = Trial(pico, self.seconds, self.profiled)
                try:
                    restore()
                    run.figure = run.load.measure(trial)
                except RigError as error:
                    _tell([run], error)
                else:
                    _tell([run], run.figure.text)
                run.profile = trial.profile


def _tell(runs: Sequence[Run], news: object) -> None:
    print(f"{runs[0].program}, {', '.join(run.name for run in runs)}: {news}", file=sys.stderr)
