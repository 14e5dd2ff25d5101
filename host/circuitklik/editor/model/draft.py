"""The settings as they are being edited, with their history."""

import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from circuitklik.board.shipped import root
from circuitklik.editor.document.document import Document
from circuitklik.editor.model.drive import FILE, Drive
from circuitklik.editor.model.verdict import judge
from circuitklik.midi.files import refuse_document
from circuitklik.pipes.catalog import DesktopCatalog
from circuitklik.settings.file import PICO
from circuitklik.settings.room import pico_shortfall
from klik.settings import schema
from klik.settings.fields import field_of

_PAUSE_S = 1.5  # typing in one field with shorter pauses is undone in one step


class Draft:
    """Keys are dotted, and values are as TOML has them."""

    def __init__(self, drive: Drive) -> None:
        self.drive = drive
        self.saved = drive.read()
        refuse_document(self.saved or b"", drive.path)
        self.catalog = DesktopCatalog(drive.folder)
        self._undone: list[Document] = []
        self._earlier: list[Document] = []
        self._typed = ("", 0.0)
        self._opened = Document((root() / FILE).read_bytes() if self.saved is None else self.saved)
        self._show(self._opened)

    @property
    def is_saved(self) -> bool:
        return self.document.data == self.saved

    @property
    def can_undo(self) -> bool:
        return bool(self._earlier)

    @property
    def can_redo(self) -> bool:
        return bool(self._undone)

    def shortfall(self) -> str:
        """A sentence, if the settings will not fit a Pico and the drive is not another board's."""
        settings = self.verdict.settings
        return (settings.board_id == PICO and pico_shortfall(settings)) or ""

    def get(self, key: str) -> Any:
        """As written, even if it is wrong. A scene falls back on the rest of the file."""
        values = self.document.values
        if key in values:
            return values[key]
        return self.get(key.partition(".")[2]) if is_in_scene(key) else self._factory(key)

    def items(self, key: str) -> list[Any]:
        """A list of one may be written without its brackets."""
        value = self.get(key)
        return list(value) if isinstance(value, list) else [value]

    def set(self, key: str, value: Any, typed: bool = False) -> None:
        self.change({key: value}, key if typed else "")

    def change(self, values: Mapping[str, Any], typed_in: str = "") -> None:
        """One step of the history. A value of None removes a key or a table."""
        document = self.document
        for key, value in values.items():
            if value is None or self._goes_without_saying(key, value):
                document = self._without(document, key)
            elif repr(value) != repr(document.values.get(key)):  # as 1 is not true in TOML
                document = document.with_value(key, value)
        self.replace(document, typed_in)

    def replace(self, document: Document, typed_in: str = "") -> None:
        if document.data == self.document.data:
            return
        field, when = self._typed
        if not (typed_in and typed_in == field and time.monotonic() - when < _PAUSE_S):
            self._earlier.append(self.document)
        self._undone.clear()
        self._show(document)
        self._typed = (typed_in, time.monotonic())

    def undo(self) -> None:
        if self._earlier:
            self._undone.append(self.document)
            self._show(self._earlier.pop())

    def redo(self) -> None:
        if self._undone:
            self._earlier.append(self.document)
            self._show(self._undone.pop())

    def difference(self, from_data: bytes | None) -> list[str]:
        return self.document.difference_from(Document(from_data or b""))

    def save(self) -> None:
        """Raises ChangedError if another program has written the file, and KlikError if it cannot be."""
        self.drive.write(self.document.data, self.saved)
        self._note_saved(self.document)

    def save_over(self, theirs: bytes | None) -> Path | None:
        """Replace another program's version, and return where that is kept."""
        copy = self.drive.write(self.document.data, theirs, keep_old=True)
        self._note_saved(self.document)
        return copy

    def take(self, theirs: bytes) -> None:
        """Go on from another program's version. Undo brings ours back."""
        self.replace(Document(theirs))
        self._note_saved(self.document)

    def _note_saved(self, document: Document) -> None:
        self._opened, self.saved, self._typed = document, document.data, ("", 0.0)

    def _show(self, document: Document) -> None:
        self.document, self._typed = document, ("", 0.0)
        self.verdict = judge(document, self.drive.board_id or PICO, self.catalog)

    def _factory(self, key: str) -> Any:
        return field_of(key).plain(schema.factory_value(key, self.drive.board_id or PICO))

    def _goes_without_saying(self, key: str, value: Any) -> bool:
        """So that an edit which is taken back by hand leaves no line behind."""
        if self._opened.has(key) or key.startswith(("scene", "control")):
            return False
        return repr(value) == repr(self._factory(key))

    def _without(self, document: Document, key: str) -> Document:
        """A heading goes with its last key, if the editor put it there or it is part of a scene."""
        document, table = document.without(key), key.rpartition(".")[0]
        is_empty = not any(entry.key.startswith(table + ".") for entry in document.entries)
        if table and is_empty and (is_in_scene(key) or not self._opened.has(table)):
            return document.without(table)
        return document


def is_in_scene(key: str) -> bool:
    return key.startswith("scene") and key.count(".") == 2


def key_in(scene: int, key: str) -> str:
    """Scene 0 stands for the rest of the file, which every scene lies over."""
    return f"scene{scene}.{key}" if scene else key
