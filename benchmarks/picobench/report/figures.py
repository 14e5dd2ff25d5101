"""Each board's figures, kept in a file, so that the manual can show a board that was measured earlier."""

import json
from collections.abc import Sequence
from pathlib import Path

from picobench.loads.catalog import LOADS
from picobench.loads.load import Figure
from picobench.runner import Run

OURS = "CircuitKlik"
Figures = dict[tuple[str, str], Figure]
"""Of one board, by load and by the program that ran it."""


def figures_of(runs: Sequence[Run]) -> Figures:
    return {(run.name, run.program): run.figure or Figure("failed") for run in runs}


def read(folder: Path, board: str) -> Figures:
    path = _path(folder, board)
    rows = map(json.loads, path.read_text(encoding="utf-8").splitlines() if path.exists() else [])
    return {(name, program): Figure(*figure) for name, program, *figure in rows if name in LOADS}


def update(folder: Path, board: str, runs: Sequence[Run]) -> None:
    """Loads that were not run keep their figures, and one that failed loses its own."""
    figures = {**read(folder, board), **{(run.name, run.program): run.figure for run in runs}}
    lines = [json.dumps([*key, *figure]) + "\n" for key, figure in sorted(figures.items()) if figure]
    folder.mkdir(exist_ok=True)
    _path(folder, board).write_text("".join(lines), encoding="utf-8")


def _path(folder: Path, board: str) -> Path:
    return folder / f"{board.lower().replace(' ', '')}.jsonl"
