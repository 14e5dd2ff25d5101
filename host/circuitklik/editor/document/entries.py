"""Where each heading and key stands in a file, according to the firmware's own reader of TOML.

That reader takes files that tomlkit refuses, such as those with curly quotes or a broken line.
"""

import re
from typing import Any, NamedTuple

from klik.midi.port_names import split_number
from klik.settings import toml
from klik.text.mistake import Mistake

_STARTS_ENTRY = re.compile(r"""(?:[\w\s.-]|"[^"]*"|'[^']*')+=""")
_HEADING = re.compile(r"""\s*\[([\w\s."'-]+)\]""")
_CODE = re.compile(r"""(?:"(?:\\.|[^"\\])*"|'[^']*'|(?<=[A-Ga-g])#(?=-?\d)|[^#])*""")


class Entry(NamedTuple):
    key: str  # dotted, as the schema spells it; empty for a line that makes no sense
    value: Any  # None for a heading, and a Mistake where it cannot be read
    heading: str  # that it stands under, or its own
    start: int  # its lines, counted from 0
    stop: int
    item_lines: list[int]

    @property
    def is_heading(self) -> bool:
        return self.value is None

    @property
    def table(self) -> str:
        return self.key if self.is_heading else self.key.rpartition(".")[0]


def find_entries(data: bytes, lines: list[str]) -> list[Entry]:
    entries: list[Entry] = []
    heading = ""
    for written, value, numbers in toml.entries(data):
        key, start = spelled(written), min(numbers[0], len(lines)) - 1
        if value is None:
            heading = key
        elif not key and (broken := _HEADING.match(lines[start])):  # it counts, whatever follows it
            heading = spelled(re.sub(r"""[\s"']""", "", broken[1]))
        elif key and isinstance(value, Mistake):  # it may be noticed some lines on
            earlier = range(entries[-1].start + 1 if entries else 0, start)
            start = next((at for at in earlier if _STARTS_ENTRY.match(lines[at])), start)
        entries.append(Entry(key, value, heading, start, start + 1, [number - 1 for number in numbers[1:]]))
    starts = sorted({entry.start for entry in entries})
    following = dict(zip(starts, [*starts[1:], len(lines)], strict=False))
    return [entry._replace(stop=_stop(entry, following[entry.start], lines)) for entry in entries]


def spelled(key: str) -> str:
    """`Jack_2.start-stop` as `jack2.start_stop`."""
    parts = ((*split_number(part), part) for part in key.lower().split("."))
    return ".".join(f"{kind}{number}" if number else part.replace("-", "_") for kind, number, part in parts)


def split_comment(line: str) -> tuple[str, str]:
    """A line's code, with the space after it, and its comment. The sharp of a note starts no comment."""
    line = line.rstrip("\r\n")
    end = code.end() if (code := _CODE.match(line)) else 0
    return line[:end], line[end:]


def _stop(entry: Entry, following: int, lines: list[str]) -> int:
    """Comments and blank lines before the next entry are no part of this one."""
    if entry.is_heading or not entry.key or following == entry.stop:
        return entry.stop
    if not isinstance(entry.value, list | str | Mistake):
        return entry.stop
    with_code = [at for at in range(entry.start, following) if split_comment(lines[at])[0].strip()]
    for last in with_code:
        own = list(toml.entries("".join(lines[entry.start : last + 1]).encode(errors="replace")))
        if own and not isinstance(own[0][1], Mistake):
            return last + 1
    is_list = "[" in split_comment(lines[entry.start])[0]
    return with_code[-1] + 1 if with_code and is_list else entry.stop
