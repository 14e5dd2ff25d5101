"""One version of a settings.toml. A change gives a new version, in which only that key's lines differ."""

import difflib
from functools import cached_property
from typing import Any

from circuitklik.editor.document import rewriting
from circuitklik.editor.document.encoding import Encoding, legible
from circuitklik.editor.document.entries import Entry, find_entries
from klik.midi.port_names import split_number
from klik.text.mistake import Mistake


class Document:
    def __init__(self, data: bytes) -> None:
        self.data = data
        self._encoding = Encoding.of(data)
        self._lines = self._encoding.lines(data)

    @cached_property
    def entries(self) -> list[Entry]:
        return find_entries(self.data, self._lines)

    @cached_property
    def values(self) -> dict[str, Any]:
        """As written, right or wrong. Of a key that stands twice, the first counts."""
        values: dict[str, Any] = {}
        for entry in self.entries:
            if entry.key and not entry.is_heading and not isinstance(entry.value, Mistake):
                values.setdefault(entry.key, entry.value)
        return values

    @cached_property
    def text(self) -> str:
        """For showing, and for `with_text`."""
        return "".join(_shown(line) + "\n" for line in self._lines)

    def has(self, key: str) -> bool:
        return any(entry.key == key for entry in self.entries)

    def numbers(self, kind: str) -> list[int]:
        """Those of the tables of a kind, such as "scene", that the file has."""
        tables = {split_number(entry.table.partition(".")[0]) for entry in self.entries}
        return sorted(number for each, number in tables if each == kind and number)

    def with_value(self, key: str, value: Any) -> "Document":
        table = key.rpartition(".")[0]
        if own := [entry for entry in self.entries if entry.key == key and not entry.is_heading]:
            return self._rewritten(own[0], key, value)
        if siblings := [entry for entry in self.entries if entry.table == table and entry.key]:
            last = siblings[-1]
            if rewriting.is_inline_table(self._lines[last.start :]) and not isinstance(last.value, Mistake):
                return self._rewritten(last, key, value)
            return self._spliced(last.stop, last.stop, [rewriting.assignment(key, value, last.heading)])
        at = self._place_for(table)
        new = [""] * bool(at and self._lines[at - 1].strip())
        return self._spliced(at, at, [*new, f"[{table}]", rewriting.assignment(key, value, table)])

    def without(self, name: str) -> "Document":
        """Without a key, or a table and all that is in it. Comments stay."""
        document = self
        while found := [entry for entry in document.entries if f"{entry.key}.".startswith(f"{name}.")]:
            last = found[-1]
            if not last.is_heading:
                document = document._rewritten(last, last.key, None)
                continue
            kept = rewriting.comments(document._lines[last.start : last.stop])
            after_gap = last.start and not kept and not document._lines[last.start - 1].strip()
            document = document._spliced(last.start - bool(after_gap), last.stop, kept)
        return document

    def with_text(self, text: str) -> "Document":
        """In this file's encoding. A line that the file has already keeps its bytes."""
        known = {_shown(line): line for line in self._lines}
        lines = text.removesuffix("\n").split("\n") if text else []
        if text == self.text:
            return self
        return Document(
            self._encoding.data([known.get(line, line + self._encoding.newline) for line in lines])
        )

    def preamble(self) -> str:
        """The lines of CircuitPython's own keys."""
        own = [entry for entry in self.entries if entry.key and not entry.table]
        return "".join(_shown(line) + "\n" for entry in own for line in self._lines[entry.start : entry.stop])

    def difference_from(self, old: "Document") -> list[str]:
        """The lines of a unified diff, without its heading."""
        before, after = (document.text.split("\n")[:-1] for document in (old, self))
        return list(difflib.unified_diff(before, after, n=2, lineterm=""))[2:]

    def _rewritten(self, entry: Entry, key: str, value: Any) -> "Document":
        together = [each for each in self.entries if entry.start <= each.start < entry.stop]
        new = rewriting.with_value(self._lines[entry.start : entry.stop], together, key, value)
        return self._spliced(entry.start, entry.stop, new)

    def _spliced(self, start: int, stop: int, new: list[str]) -> "Document":
        last = self._lines[stop - 1] if stop else ""
        ending = last[len(last.rstrip("\r\n")) :] or self._encoding.newline
        lines = [*self._lines[:start], *(line + ending for line in new), *self._lines[stop:]]
        if lines and self._lines and not self._lines[-1].endswith(("\r", "\n")):
            lines[-1] = lines[-1].rstrip("\r\n")
        return Document(self._encoding.data(lines))

    def _place_for(self, table: str) -> int:
        """After the tables of its kind that come before it, or else at the end."""
        kind, number = split_number(table.partition(".")[0])
        at = len(self._lines)
        for entry in self.entries:
            other_kind, other_number = split_number(entry.heading.partition(".")[0])
            if other_kind == kind and other_number <= number:
                at = entry.stop
        next_start = min(
            [entry.start for entry in self.entries if entry.start >= at], default=len(self._lines)
        )
        gap = next((line for line in range(at, next_start) if not self._lines[line].strip()), None)
        return gap if gap is not None else next_start if next_start == len(self._lines) else at


def _shown(line: str) -> str:
    return legible(line.rstrip("\r\n"))
