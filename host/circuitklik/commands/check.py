"""`klik check`: a settings file, as the board will read it."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from circuitklik.board import circuitpy
from circuitklik.errors import KlikError
from circuitklik.settings import misnamed

if TYPE_CHECKING:
    from circuitklik.pipes.catalog import DesktopCatalog
    from klik.settings.model import Settings

_FILE = Path("settings.toml")


def check(
    file: Annotated[
        Path | None, typer.Argument(help="By default settings.toml in this folder, or else on the board.")
    ] = None,
) -> None:
    """Name the mistakes in a settings file, and show the routing that results."""
    from circuitklik.pipes.catalog import DesktopCatalog
    from circuitklik.settings.file import PICO, read_settings
    from circuitklik.settings.oversights import oversights
    from circuitklik.settings.overview import show_routing
    from circuitklik.settings.room import pico_shortfall
    from circuitklik.terminal import say, warn

    path = file or _usual_file()
    if os.path.isdir(path):
        path /= _FILE
    if not os.path.exists(path) and (cure := misnamed.advice(path.parent, path.name)):
        raise KlikError(cure)
    if file and path != file and not os.path.exists(path):
        raise KlikError(f"{file} holds no {_FILE}: save your settings there under that name.")
    catalog = DesktopCatalog(path.parent)
    remarks: list[str] = []
    settings = read_settings(path, catalog, remarks)
    show_routing(settings)  # first, as a pipe that fails when it is tried can no longer be put into words
    for note in (
        *oversights(settings, _try_pipes(settings, catalog)),
        *remarks,
        *_notes(settings, path.parent),
    ):
        say(note)
    if circuitpy.board_id(path.parent) == PICO and (shortfall := pico_shortfall(settings)):
        warn(shortfall)
    say()
    mistakes = [*catalog.failures.values(), *settings.mistakes]
    if cure := misnamed.advice_on(path):
        warn(cure)
    for mistake in mistakes:
        warn(mistake)
    if mistakes:
        raise typer.Exit(1)
    say(f"{path} has no mistakes.")


def _notes(settings: "Settings", drive: Path) -> list[str]:
    from klik.settings.doubling import notes_on_doubling

    if not settings.get("usb.separate_ports"):
        return list(notes_on_doubling(settings))
    refusal = circuitpy.why_no_separate_ports(drive)
    return [refusal, *notes_on_doubling(settings)] if refusal else []


def _try_pipes(settings: "Settings", catalog: "DesktopCatalog") -> set[int]:
    """Build every pipe that is in a slot, and return the slots that they call."""
    from klik.settings.schema import numbers_of

    called = set()
    scenes = [settings.in_scene(scene) for scene in settings.scenes()]
    entries = [
        entry for scene in scenes for slot in numbers_of("slot#") for entry in scene.get(f"slot{slot}.pipes")
    ]
    for name, values, bypassed in dict.fromkeys(entries):
        if not bypassed:
            called |= catalog.try_out(name, values)
    return called


def _usual_file() -> Path:
    from circuitklik.terminal import warn

    if _FILE.is_file():
        return _FILE
    cure = misnamed.advice(Path())
    if not circuitpy.find_drives():
        raise KlikError(cure or f"There is no {_FILE} here, and no CIRCUITPY drive: name the file.")
    if cure:
        warn(cure)
    return circuitpy.find_drive() / _FILE
