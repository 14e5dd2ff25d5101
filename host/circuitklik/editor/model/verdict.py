"""What the firmware's reader makes of a file."""

import re
from typing import NamedTuple
from unittest.mock import patch

from circuitklik.editor.document.document import Document
from circuitklik.editor.document.encoding import legible
from circuitklik.settings.file import settings_of
from klik.plugins.catalog import Catalog
from klik.settings import reader
from klik.settings.model import Settings

_MOST_MISTAKES = 200  # a board stops naming them early, to save memory
_MISTAKE = re.compile(r"settings\.toml (?:line (\d+): )?(?:([\w.]+): )?(.*)", re.DOTALL)


class Fault(NamedTuple):
    line: int  # from 1; or 0
    key: str
    text: str

    def __str__(self) -> str:
        return ": ".join(filter(None, (f"Line {self.line}" if self.line else "", self.key, self.text)))


class Verdict(NamedTuple):
    settings: Settings
    faults: list[Fault]

    def on(self, key: str) -> str:
        return "; ".join(fault.text for fault in self.faults if fault.key == key)


def judge(document: Document, board_id: str, catalog: Catalog) -> Verdict:
    with patch.object(reader, "_MOST_MISTAKES", _MOST_MISTAKES):
        settings = settings_of(document.data, board_id, catalog, remarks=[])  # so it looks for pipes' files
    faults = [_fault(legible(mistake)) for mistake in settings.mistakes]
    if len(document.data) > reader.LARGEST_FILE:
        faults.insert(0, Fault(0, "", f"A board reads at most {reader.LARGEST_FILE // 1024} KB: shorten it."))
    return Verdict(settings, faults)


def _fault(mistake: str) -> Fault:
    found = _MISTAKE.fullmatch(mistake)
    return Fault(int(found[1]), found[2] or "", found[3]) if found and found[1] else Fault(0, "", mistake)
