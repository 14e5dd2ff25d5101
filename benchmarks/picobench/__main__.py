"""Measure CircuitKlik on an emulated board, beside plain forwarding loops. `make bench` runs this."""

import argparse
import os
import sys
from fnmatch import filter as matching
from pathlib import Path
from tempfile import TemporaryDirectory

from picobench.loads.catalog import LOADS
from picobench.peers.loops import LOOPS, fill_loop_drive, for_loop
from picobench.report import figures, tables
from picobench.report.figures import OURS
from picobench.report.profile import profile
from picobench.runner import Run, Runner
from picorig.firmware import fill_drive, identify
from picorig.pico import BOARDS, RIG, RigError

_DOCS = RIG.parent / "docs"
_FIGURES = RIG.parent / "benchmarks" / "figures"


def main() -> int:
    options = _parse_arguments()
    board = identify(options.uf2).board
    patterns = options.loads or ["*"]
    names = [name for name in LOADS if any(matching([name], pattern) for pattern in patterns)]
    with TemporaryDirectory() as scratch:
        drive = options.drive or fill_drive(Path(scratch, OURS), options.uf2, options.as_written)
        ours = [Run(name, OURS, drive, LOADS[name]) for name in names]
        runs = ours if options.alone or options.profile else ours + _loops(ours, Path(scratch))
        Runner(options.uf2, options.seconds, options.profile).measure(runs, options.jobs)
        for run in ours:
            if options.profile and run.profile:
                print(f"Profile of {run.name}\n{profile(run.profile, options.drive or RIG.parent)}")
    print(tables.markdown({board: figures.figures_of(runs)}))
    if options.write:
        figures.update(_FIGURES, board, runs)
        _write_manual()
    if failed := [run.name for run in runs if not run.figure]:
        print(f"These loads failed, for the reasons above: {', '.join(failed)}", file=sys.stderr)
    return 1 if failed else 0


def _write_manual() -> None:
    from picobench.report.plot import draw  # matplotlib is slow to load

    boards = {board: figures.read(_FIGURES, board) for board in reversed(BOARDS)}
    tables.update_page(_DOCS / "performance.md", boards)
    draw(_DOCS / "latency.svg", boards)


def _parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("make bench", description=__doc__)
    parser.add_argument("uf2", type=Path, help="CircuitPython for the Raspberry Pi Pico or Pico 2")
    parser.add_argument(
        "loads", nargs="*", metavar="LOAD", help=f"* is any text; default: {', '.join(LOADS)}"
    )
    parser.add_argument("--alone", action="store_true", help="leave out the forwarding loops")
    parser.add_argument("--as-written", action="store_true", help="run the source as it is, not compiled")
    parser.add_argument("--drive", type=Path, help="a CIRCUITPY folder, in place of the project's firmware")
    parser.add_argument("--seconds", type=float, help="how long to play each load")
    parser.add_argument("--profile", action="store_true", help="show the time and allocations of each line")
    parser.add_argument("--write", action="store_true", help="keep the figures, and update the manual")
    parser.add_argument("--jobs", type=int, default=os.cpu_count() or 1, help="how many boards run at once")
    options = parser.parse_intermixed_args()
    if not options.uf2.is_file():
        parser.error(f"there is no file {options.uf2}")
    if options.drive and not (options.drive / "code.py").is_file():
        parser.error(f"{options.drive} is no CIRCUITPY folder: it has no code.py")
    if unknown := [load for load in options.loads if not matching(LOADS, load)]:
        parser.error(f"there is no load {unknown[0]}; choose from {', '.join(LOADS)}")
    if options.write and (options.seconds or options.drive or options.profile or options.as_written):
        parser.error("--write does not go with --seconds, --drive, --profile or --as-written")
    if (options.seconds is not None and not 0.01 <= options.seconds <= 3600) or options.jobs < 1:
        parser.error("--seconds is from 0.01 to 3600, and --jobs at least 1")
    return options


def _loops(ours: list[Run], scratch: Path) -> list[Run]:
    runs = []
    for loop in LOOPS:
        try:
            fill_loop_drive(scratch / loop, loop)
        except ModuleNotFoundError as error:
            print(f'The {loop} loop is skipped, as {error}: pip install ".[pico]"', file=sys.stderr)
            continue
        for run in ours:
            if load := for_loop(run.load, loop):
                runs.append(Run(run.name, loop, scratch / loop, load))
    return runs


if __name__ == "__main__":
    try:
        sys.exit(main())
    except RigError as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        sys.exit(130)
