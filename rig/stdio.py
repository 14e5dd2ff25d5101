"""Speak the simulator's line protocol on the emulated board. `make -s stdio` runs this."""

import argparse
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, cast

from circuitklik.sim.modes.protocol import serve
from picorig.desk import Desk
from picorig.firmware import fill_drive
from picorig.pico import Pico, RigError
from picorig.settings import with_separate_ports

if TYPE_CHECKING:
    from circuitklik.sim.simulator import Simulator


def main() -> None:
    options = _parse_arguments()
    with TemporaryDirectory() as scratch:
        drive = _make_drive(Path(scratch), options)
        with Pico(options.uf2, drive) as pico:
            desk = Desk(pico, bridge=not options.no_bridge, separate_ports=options.separate_ports)
            serve(cast("Simulator", desk), sys.stdin.buffer, sys.stdout)


def _make_drive(drive: Path, options: argparse.Namespace) -> Path:
    if not (options.drive and (options.drive / "code.py").is_file()):
        fill_drive(drive, options.uf2, options.as_written)
    if options.drive:
        shutil.copytree(options.drive, drive, dirs_exist_ok=True, copy_function=shutil.copyfile)
    settings = drive / "settings.toml"
    if options.settings:
        shutil.copyfile(options.settings, settings)
    if options.separate_ports:
        text = settings.read_text(encoding="utf-8") if settings.exists() else ""
        settings.write_text(with_separate_ports(text), encoding="utf-8")
    return drive


def _parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("uf2", type=Path, help="CircuitPython for the Raspberry Pi Pico or Pico 2")
    parser.add_argument(
        "--drive", type=Path, help="files to lay over the installed firmware; with a code.py, the whole drive"
    )
    parser.add_argument("--settings", type=Path, help="a file to use as settings.toml")
    parser.add_argument("--no-bridge", action="store_true", help="start with no bridge, as a real board does")
    parser.add_argument("--separate-ports", action="store_true", help="add separate_ports to all settings")
    parser.add_argument("--as-written", action="store_true", help="install the source as it is")
    options = parser.parse_args()
    for file in (options.uf2, options.settings):
        if file and not file.is_file():
            parser.error(f"there is no file {file}")
    if options.drive and not options.drive.is_dir():
        parser.error(f"there is no folder {options.drive}")
    return options


if __name__ == "__main__":
    try:
        main()
    except RigError as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        sys.exit(130)
