"""Recipes, dumps and other settings files, to start from."""

import itertools
from pathlib import Path
from typing import NamedTuple

from circuitklik.board.shipped import root
from circuitklik.editor.document.document import Document
from circuitklik.editor.model.draft import Draft
from circuitklik.errors import KlikError
from circuitklik.midi.files import refuse_document
from circuitklik.midi.syx import parse_syx
from circuitklik.settings import backup
from circuitklik.settings.dumps import DumpCatalog
from klik.settings import export
from klik.settings.reader import LARGEST_FILE


class Recipe(NamedTuple):
    path: Path
    title: str
    description: str


def recipes() -> list[Recipe]:
    return [_recipe(path) for path in sorted((root() / "recipes").glob("*.toml"))]


def start_from(draft: Draft, name: str, data: bytes) -> list[str]:
    """Put a file in the draft's place, and return what the user should know. CircuitPython's keys stay."""
    path = Path(name)
    notes: list[str] = []
    if backup.is_toml(path):
        refuse_document(data, path)
        if len(data) > LARGEST_FILE:
            raise KlikError(f"{name} is over the {LARGEST_FILE // 1024} KB that a board reads.")
        new = Document(data)
    else:
        new, notes = _from_dump(draft, path, data)
    preamble = "" if new.preamble() else draft.document.preamble()
    draft.replace(draft.document.with_text(preamble + "\n" * bool(preamble) + new.text))
    return notes


def _recipe(path: Path) -> Recipe:
    heading = itertools.takewhile(lambda line: line.startswith("#"), path.read_text("utf-8").splitlines())
    description = " ".join(line.lstrip("# ") for line in heading)
    return Recipe(path, path.stem.replace("-", " ").capitalize(), description)


def _from_dump(draft: Draft, path: Path, data: bytes) -> tuple[Document, list[str]]:
    commands = [message[1:-1] for message in parse_syx(data, path)]
    settings, notes = backup.from_dump(commands, DumpCatalog(draft.drive.folder), path.name)
    notes += backup.notes_on_toml(settings, draft.drive.path)
    return Document("".join(f"{line}\n" for line in export.lines(settings)).encode()), notes
