"""Finds sysex in text: a plain list of bytes, a MIDI monitor's log, a hex viewer's page or source code.

Words outside a message are skipped. Inside one every word must be hex, so that a slip never goes unnoticed.
"""

import contextlib
import re
from pathlib import Path

from circuitklik.errors import KlikError
from circuitklik.midi.messages import END_OF_SYSEX, REALTIME, SYSEX

_ONLY_MESSAGES = re.compile(rb"(?:\xf0[\0-\x7f]*+\xf7)++")
_HEX = re.compile(r"(?:0x|\$|&h)?((?:[0-9a-f]{2}[-:]?)*[0-9a-f]{2})h?", re.IGNORECASE)
_COMMENT = re.compile(r"/\*.*?\*/|(?:#|;|//).*")
_BETWEEN_WORDS = re.compile(r"""[\s,{}\[\]()"'`|<>=\x1a]+|\\x|(?<=:)(?=F0\b)""", re.IGNORECASE)
# xxd, and hexdump -C: an offset, the bytes, and the bytes again as letters.
_VIEWER = re.compile(r"[0-9a-f]{7,8}: ((?:[0-9a-f]{2,4} )+) .*|[0-9a-f]{8}  ([0-9a-f ]+)\|.*\|", re.I)
_DECIMAL = re.compile(r"\b240(?:[, ]+(?:12[0-7]|1[01]\d|0?\d?\d)\b)+[, ]+247\b")
_RECEIVEMIDI = re.compile(r"system-exclusive +hex +((?:[0-9a-f]{2}\b ?)+)", re.IGNORECASE)
_NOTE_EVENT = re.compile(r"\bnote[ _-]?o(?:n|ff)\b", re.IGNORECASE)  # F0 and F7 are also notes


def as_text(data: bytes) -> str | None:
    """None for raw sysex."""
    if END_OF_SYSEX in data:
        return None
    data = data.replace(b"\0", b"").lstrip(b"\xfe\xff")  # which leaves the hex digits of UTF-16 as ASCII
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return None if data[0] == SYSEX else data.decode("latin-1")


def sysex_in(text: str, path: Path) -> bytes:
    with contextlib.suppress(ValueError):  # the quick way, for nothing but messages
        if _ONLY_MESSAGES.fullmatch(plain := bytes.fromhex(text)):
            return plain
    finder = _Finder()
    for number, line in enumerate(text.splitlines(), 1):
        try:
            finder.read(line)
        except ValueError as error:
            raise KlikError(f"{path} line {number}: {error}.") from error
    return bytes(finder.found)


class _Finder:
    def __init__(self) -> None:
        self.found = bytearray()
        self._is_open = False
        self._prefix: list[str] = []  # what stood before the open message on its first line

    def read(self, line: str) -> None:
        words = _words(line)
        values = [_value(word) for word in words]
        first = self._prefix_length(words) if self._is_open else 0
        taken = False
        for at in range(first, len(words)):
            value = values[at]
            if self._is_open and value is None:
                raise ValueError(f"{words[at][:20]!r} is not hex, such as F0 7E 7F 06 01 F7")
            if value and (self._is_open or _starts_message(values, at, line)):
                if not (self._is_open or taken):
                    self._prefix = words[:at]
                self.found += value
                self._is_open = self.found.rfind(SYSEX) > self.found.rfind(END_OF_SYSEX)
                taken = True
            elif value and _ends_message(values, at):
                raise ValueError("a message ends here with F7, but does not start with F0")

    def _prefix_length(self, words: list[str]) -> int:
        """A log repeats its prefix, with other numbers, on each line of a long message."""
        start = words[: len(self._prefix)]
        is_alike = list(map(_without_numbers, start)) == list(map(_without_numbers, self._prefix))
        is_data = all(len(_value(word) or b"") == 1 or len(word) == 1 for word in start)
        return len(start) if is_alike and not is_data else 0


def _words(line: str) -> list[str]:
    if page := _VIEWER.fullmatch(line):
        return re.findall(r"\w\w", page[1] or page[2])
    line = _RECEIVEMIDI.sub(r"F0 \1 F7 ", _COMMENT.sub(" ", line))
    line = _DECIMAL.sub(lambda found: bytes(map(int, re.findall(r"\d+", found[0]))).hex(" "), line)
    return [word for word in _BETWEEN_WORDS.split(line) if word]


def _value(word: str) -> bytes | None:
    found = _HEX.fullmatch(f"0{word[2]}" if len(word) == 3 and word.startswith("0x") else word)
    return bytes.fromhex(found[1].replace("-", "").replace(":", "")) if found else None


def _starts_message(values: list[bytes | None], at: int, line: str) -> bool:
    """An F0 with a word after it is part of a title or of a log's heading, unless an F7 follows."""
    value = (values[at] or b"").translate(None, REALTIME)
    if not value.startswith(bytes([SYSEX])):
        return False
    if len(value) > 1 or bytes([END_OF_SYSEX]) in values[at:]:
        return True
    return None not in values[at : at + 2] and not _NOTE_EVENT.search(line)


def _ends_message(values: list[bytes | None], at: int) -> bool:
    """Whether this is an F7 after other bytes, and neither a chord in a title nor a time stamp."""
    value = values[at] or b""
    if len(value) > 4:
        return END_OF_SYSEX in value
    return value[-1] == END_OF_SYSEX and (len(values) == 1 or (at > 0 and values[at - 1] is not None))


def _without_numbers(word: str) -> str:
    return re.sub("[0-9a-f]+", "0", word.lower())
