"""`klik dump`: a device's settings into a file."""

from pathlib import Path
from typing import Annotated

import typer

from circuitklik.commands.options import Backend, MidiPort


def dump(
    file: Annotated[Path, typer.Argument(help="A .syx, a .toml, or a .txt for hex text.")],
    port: MidiPort = None,
    backend: Backend = None,
) -> None:
    """Back up a device's settings over its MIDI port."""
    from circuitklik.settings import backup
    from circuitklik.settings.remote import connect
    from circuitklik.terminal import progress, say

    backup.check_name(file)
    with progress() as report, connect(port, backend, report) as device:
        sent = device.dump()
        # Before the ports close, which a MIDI library may not survive.
        if backup.is_toml(file):
            settings, notes = backup.from_dump(
                sent, backup.catalog_near(file, or_on_board=True), "The device"
            )
            notes += backup.write(file, settings)
        else:
            notes = backup.write_dump(file, sent)
    for line in [*notes, f"Wrote {file}."]:
        say(line)
