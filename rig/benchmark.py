"""Measure CircuitKlik on the emulated Pico, beside plain forwarding loops. `make bench` runs this."""

import argparse
import os
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from picorig.bench import report
from picorig.bench.libraries import LIBRARIES, fill_loop_drive, for_loop
from picorig.bench.load import Figure
from picorig.bench.loads import LOADS
from picorig.bench.runner import Run, Runner
from picorig.firmware import fill_drive
from picorig.pico import RIG

DOCS = RIG.parent / "docs"


def main() -> int:
    options = _parse_arguments()
    with TemporaryDirectory() as scratch:
        as_written = options.as_written or options.profile  # shortened names would mean nothing
        drive = options.drive or fill_drive(Path(scratch, report.OURS), options.uf2, as_written)
        ours = [Run(name, report.OURS, drive, LOADS[name]) for name in options.loads or LOADS]
        runs = ours if options.alone or options.profile else ours + _loops(ours, Path(scratch))
        Runner(options.uf2, options.seconds, options.profile).measure(runs, options.jobs)
        for run in ours:
            if options.profile and run.profile:
                print(f"Profile of {run.name}\n{report.profile(run.profile, drive)}")
    figures: dict[str, dict[str, Figure]] = {}
    for run in runs:
        figures.setdefault(run.name, {})[run.program] = run.figure or Figure("did not run", False)
    print(report.markdown(figures))
    if options.write:
        from picorig.bench.plot import draw

        report.update_page(DOCS / "performance.md", figures)
        draw(DOCS / "latency.svg", figures)
    return 0 if all(run.figure for run in runs) else 1


def _parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("uf2", type=Path, help="CircuitPython for the Raspberry Pi Pico")
    parser.add_argument("loads", nargs="*", metavar="LOAD", help=f"default: all of {', '.join(LOADS)}")
    parser.add_argument("--alone", action="store_true", help="leave out the forwarding loops")
    parser.add_argument("--as-written", action="store_true", help="run the source as it is, not shortened")
    parser.add_argument("--drive", type=Path, help="a CIRCUITPY folder, in place of the project's firmware")
    parser.add_argument("--seconds", type=float, help="how long to play each load")
    parser.add_argument("--profile", action="store_true", help="show the time and allocations of each line")
    parser.add_argument("--write", action="store_true", help="update docs/performance.md and its plot")
    parser.add_argument("--jobs", type=int, default=os.cpu_count() or 1, help="how many boards run at once")
    options = parser.parse_intermixed_args()
    if not options.uf2.is_file():
        parser.error(f"there is no file {options.uf2}")
    if options.drive and not (options.drive / "code.py").is_file():
        parser.error(f"{options.drive} is no CIRCUITPY folder: it has no code.py")
    if unknown := [load for load in options.loads if load not in LOADS]:
        parser.error(f"there is no load {unknown[0]}; choose from {', '.join(LOADS)}")
    narrowed = (options.loads, options.seconds, options.drive, options.alone, options.profile)
    if options.write and (any(narrowed) or options.as_written):
        parser.error("--write takes the whole benchmark as it is: of the other options only --jobs fits")
    if (options.seconds is not None and not 0.01 <= options.seconds <= 3600) or options.jobs < 1:
        parser.error("--seconds is from 0.01 to 3600, and --jobs at least 1")
    return options


def _loops(ours: list[Run], scratch: Path) -> list[Run]:
    runs = []
    for library in LIBRARIES:
        try:
            fill_loop_drive(scratch / library, library)
        except ModuleNotFoundError as error:
            print(f'The {library} loop is skipped, as {error}: pip install ".[pico]"', file=sys.stderr)
            continue
        for run in ours:
            if load := for_loop(run.load, library):
                runs.append(Run(run.name, library, scratch / library, load))
    return runs


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
