"""`klik pipes`: what can go into a slot."""

import os
from pathlib import Path
from typing import Annotated

import typer

from circuitklik.errors import KlikError


def pipes(
    names: Annotated[list[str] | None, typer.Argument(help="The pipes to show; by default all.")] = None,
    drive: Annotated[
        Path | None, typer.Option(help="A drive or folder with pipes of your own in pipes/.")
    ] = None,
) -> None:
    """List the pipes, with their parameters."""
    from circuitklik.pipes import manual
    from circuitklik.pipes.catalog import DesktopCatalog
    from circuitklik.terminal import say, show_table, warn
    from klik.text.spelling import suggestion

    if drive and not os.path.isdir(drive / "pipes"):
        raise KlikError(f"{drive} has no pipes folder: name the drive or folder that holds one.")
    if not drive and any(map(os.path.isfile, ("settings.toml", "code.py"))):
        drive = Path()
    catalog = DesktopCatalog(drive)
    wanted = [name.upper() for name in names or ()]
    for name in wanted:
        if not catalog.has(name):
            raise KlikError(f"The pipe {suggestion(name, catalog.names())}")
    for pipe in filter(None, map(catalog.load, wanted or catalog.names())):
        rows = [(pipe.name, "\n".join(manual.paragraphs(pipe)))]
        rows.append((f"ID {pipe.id:02X}", "\n".join(manual.usage(pipe))))
        for name, values, _, default in manual.parameters(pipe):
            rows.append(("", f"  {name}: {values}" + f" (default {default})" * bool(default)))
        show_table(("", ""), [(left.ljust(7), right) for left, right in rows])
        say()
    for failure in catalog.failures.values():
        warn(failure)
    if any(name in catalog.failures for name in wanted):
        raise typer.Exit(1)
