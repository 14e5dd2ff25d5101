"""`klik install`: the firmware onto a CIRCUITPY drive."""

import os
from pathlib import Path
from typing import Annotated

import typer

from circuitklik.board import circuitpy
from circuitklik.board.shipped import read_shipped, root
from circuitklik.errors import KlikError
from klik import VERSION

_MADE_FOR_CIRCUITPYTHON = 10


def install(
    drive: Annotated[
        Path | None, typer.Argument(help="A drive or a folder; by default the one CIRCUITPY drive.")
    ] = None,
    as_written: Annotated[
        bool,
        typer.Option("--as-written", help="Copy the source as it is: readable, but slower and larger."),
    ] = False,
    mpy_cross: Annotated[
        Path | None,
        typer.Option(help="Compile with CircuitPython's own mpy-cross, of the board's version."),
    ] = None,
) -> None:
    """Copy the firmware to a board. Your settings and your own pipes stay."""
    from circuitklik.install import installer
    from circuitklik.install.compilation import has_own_compiler
    from circuitklik.install.firmware import can_compile_for, drive_files
    from circuitklik.terminal import progress, say, warn

    drive = drive or circuitpy.find_drive()
    if not os.path.isdir(drive):
        raise KlikError(f"{drive} is not a drive or a folder: plug the board in, or make the folder.")
    if circuitpy.is_bootloader(drive):
        raise KlikError(f"{drive} is a board's bootloader: {circuitpy.NEEDS_CIRCUITPYTHON}.")
    if drive.samefile(root()):
        raise KlikError(f"{drive} is where the firmware is copied from: name the board's drive.")
    if (major := circuitpy.major_version(drive)) and major < _MADE_FOR_CIRCUITPYTHON:
        warn(f"This board has CircuitPython {major}: update it to {_MADE_FOR_CIRCUITPYTHON} or later.")

    if as_written and mpy_cross:
        raise KlikError("--as-written and --mpy-cross exclude each other: give one.")
    version = circuitpy.version(drive)
    if as_written:
        files = read_shipped()
    else:
        files = drive_files(circuitpy.board_id(drive), version, mpy_cross, installer.own_pipes(drive))
    if not (as_written or mpy_cross or can_compile_for(version)):
        reason = (
            f"Compiled files are not checked on CircuitPython {version}"
            if version
            else "No boot_out.txt names the CircuitPython version"
        )
        if not has_own_compiler():
            reason = "mpy-cross is not installed on this computer"
        say(f"{reason}, so the firmware is copied as source, which starts more slowly.")
    with progress() as report:
        plan = installer.install(drive, report, files)
    for name, copy in plan.copies.items():
        say(f"Your {name} is kept as {copy}.")
    if (refusal := circuitpy.why_no_separate_ports(drive)) and _asks_for_separate_ports(drive):
        warn(refusal)
    if not (plan.written or plan.removed):
        say(f"{drive} already has CircuitKlik {VERSION}.")
        return
    say(f"CircuitKlik {VERSION} is on {drive}: {len(plan.written)} written, {len(plan.removed)} removed.")
    if plan.keeps_settings:
        say("Your settings.toml is as it was.")
    say("Eject the drive, then unplug the board and plug it in again.")


def _asks_for_separate_ports(drive: Path) -> bool:
    from klik.settings.reader import read_file

    return bool(read_file(str(drive / "settings.toml")).get("usb.separate_ports"))
