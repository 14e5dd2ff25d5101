"""`klik restore`: a file's settings onto a device."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from circuitklik.commands.options import Backend, MidiPort

if TYPE_CHECKING:
    from klik.settings.model import Settings

_USB_IDS = ("usb.vid", "usb.pid")
_PICOS = ("raspberry_pi_pico", "raspberry_pi_pico2")


def restore(
    file: Annotated[Path, typer.Argument(help="A .toml, or a dump as bytes or hex text.")],
    port: MidiPort = None,
    backend: Backend = None,
) -> None:
    """Send settings to a device over its MIDI port, and read them back."""
    from circuitklik.settings import backup
    from circuitklik.settings.remote import connect
    from circuitklik.terminal import progress, say

    catalog = backup.catalog_near(file, or_on_board=True)
    backup.read(file, catalog)  # a bad file is named before the device is looked for
    with progress() as report, connect(port, backend, report) as device:
        before = device.settings(catalog)
        wanted, notes = backup.read(file, catalog, before)
        if backup.is_toml(file):
            notes += backup.not_carried(wanted)
            _use_the_boards_own_ids(wanted, before)
        device.restore(wanted, before)
    if (product := wanted.get("usb.product")) != before.get("usb.product"):
        notes.append(f"After a replug its MIDI port is named {product!r}: give that with --port.")
    for line in [*notes, f"Restored {file}, and read it back."]:
        say(line)


def _use_the_boards_own_ids(wanted: "Settings", present: "Settings") -> None:
    """A file that leaves them out means this board's, which need not be a Pico's. So does 0."""
    from klik.settings.schema import address_of, factory_value

    for key in _USB_IDS:
        if address_of(key) not in wanted.marks:
            is_factory = any(present.get(key) == factory_value(key, board) for board in _PICOS)
            wanted.changes[key] = present.get(key) if is_factory else 0
