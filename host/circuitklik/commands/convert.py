"""`klik convert`: a dump into a settings.toml, and back."""

from os.path import realpath
from pathlib import Path
from typing import Annotated

import typer

from circuitklik.errors import KlikError


def convert(
    source: Annotated[Path, typer.Argument(metavar="IN", help="A .toml, or a dump as bytes or hex text.")],
    target: Annotated[Path, typer.Argument(metavar="OUT", help="A .toml, a .syx, or a .txt for hex text.")],
) -> None:
    """Turn a dump, ours or USBMidiKliK's, into a settings.toml, or the other way."""
    from circuitklik.settings import backup
    from circuitklik.terminal import say

    backup.check_name(target)
    if realpath(source) == realpath(target) or (backup.is_toml(source) and backup.is_toml(target)):
        raise KlikError(f"{source} and {target} are of one kind: convert .toml to .syx, or .syx to .toml.")
    settings, notes = backup.read(source, backup.catalog_near(source, target))
    for line in [*notes, *backup.write(target, settings), f"Wrote {target}."]:
        say(line)
