"""Runs loads: one boot for all that share their settings, and each load from a snapshot of it."""

import sys
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from picobench.loads.load import Figure, Load, Trial
from picorig.firmware import NoRoomError, boot, identify, settings_file
from picorig.pico import PICO, LineCost, Pico, RigError
from picorig.settings import SCALA_FILE


@dataclass
class Run:
    name: str
    program: str
    """CircuitKlik, or one of the forwarding loops."""
    drive: Path
    load: Load
    figure: Figure | None = None
    """None if it failed."""
    profile: Sequence[LineCost] = ()


@dataclass(frozen=True)
class Runner:
    uf2: Path
    seconds: float | None
    profiled: bool

    def measure(self, runs: Sequence[Run], jobs: int) -> None:
        boards: dict[object, list[Run]] = defaultdict(list)
        for run in runs:
            boards[run.drive, run.load.tables, run.load.pipe].append(run)
        with ThreadPoolExecutor(jobs) as pool:
            try:
                list(pool.map(self._on_one_board, boards.values()))
            finally:
                pool.shutdown(cancel_futures=True)

    def _on_one_board(self, runs: Sequence[Run]) -> None:
        drive, load = runs[0].drive, runs[0].load
        files = settings_file(drive, load.tables) | ({"pipes/mine.py": load.pipe} if load.pipe else {})
        try:
            pico = boot(self.uf2, drive, files | SCALA_FILE)
        except RigError as error:
            for run in runs:
                self._give_up(run, error)
            return
        with pico:
            restore = pico.snapshot()
            for run in runs:
                try:
                    restore()
                    self._run(run, pico)
                except RigError as error:
                    self._give_up(run, error)

    def _run(self, run: Run, pico: Pico) -> None:
        if (ports := pico.status.cables) != run.load.usb_ports:
            raise RigError(f"the host sees {ports} MIDI ports, not {run.load.usb_ports}")
        trial = Trial(pico, self.seconds, self.profiled)
        run.figure, run.profile = run.load.measure(trial), trial.profile
        _tell(run, "\n    ".join([run.figure.text, *trial.details]))

    def _give_up(self, run: Run, error: RigError) -> None:
        if isinstance(error, NoRoomError) and run.load.large and identify(self.uf2).board == PICO:
            run.figure = Figure("does not fit")
        _tell(run, run.figure.text if run.figure else f"FAILED: {error}")


def _tell(run: Run, news: str) -> None:
    print(f"{run.program}, {run.name}: {news}", file=sys.stderr)
