"""`klik edit`: the settings, in a browser."""

from pathlib import Path
from typing import Annotated

import typer

from circuitklik.board import circuitpy


def edit(
    drive: Annotated[Path | None, typer.Argument(help="Any folder; by default the CIRCUITPY drive.")] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, help="By default any that is free.")] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Edit settings.toml in a browser, and try it in the simulator before you save it."""
    import threading
    import webbrowser

    from circuitklik.editor.address import Address
    from circuitklik.editor.model.draft import Draft
    from circuitklik.editor.model.drive import FILE, Drive
    from circuitklik.terminal import say, warn

    if drive and drive.name == FILE and not drive.is_dir():
        drive = drive.parent
    draft = Draft(Drive(drive or circuitpy.find_drive()))
    address = Address(port)
    say(str(address))
    warn(f"Editing {draft.drive.path} at that address. Press Ctrl-C to stop.")
    if not no_browser:
        threading.Thread(target=webbrowser.open, args=[str(address)], daemon=True).start()

    from circuitklik.editor.server import serve

    try:
        serve(draft, address)
    finally:
        if draft.can_undo and not draft.is_saved:
            for line in ["These edits were not saved:", *draft.difference(draft.saved)]:
                warn(line)
