"""The kinds of value that a setting can have.

A field reads what TOML gives into the value that the firmware uses (`read`), and back (`plain`).
"""

from klik.midi.port_names import KIND_NAMES, VIRTUAL, port_name, port_number, split_number
from klik.settings import schema
from klik.settings.model import LONGEST_NAME
from klik.text.mistake import Mistake, unknown

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    # A pipe's name; its four bytes, or its words if they need more or are unread; whether it is bypassed.
    PipeEntry = tuple[str, bytes | str, bool]

MESSAGE_TYPES = ("voice", "common", "realtime", "sysex")
_MOST_LETTERS = 4000


class Field:
    def read(self, raw: "Any") -> "Any":
        if not isinstance(raw, bool):
            raise Mistake("write true or false, without quotes")
        return raw

    def plain(self, value: "Any") -> "Any":
        return value


class Whole(Field):
    def __init__(self, low: int, high: int, step: int = 1) -> None:
        self._allowed = range(low, high + 1, step)

    def read(self, raw: "Any") -> int:
        allowed = self._allowed
        if type(raw) is not int or not allowed.start <= raw < allowed.stop or raw % allowed.step:
            kind = "a whole number" if allowed.step == 1 else "a multiple of %d" % allowed.step
            quotes = ", without quotes" if isinstance(raw, str) else ""
            raise Mistake("write %s from %d to %d%s" % (kind, allowed.start, allowed.stop - 1, quotes))
        return raw


class WholeOrZero(Whole):
    def read(self, raw: "Any") -> int:
        return 0 if type(raw) is int and not raw else super().read(raw)


class Tempo(Whole):
    """Kept in tenths."""

    def read(self, raw: "Any") -> int:
        low, high = self._allowed.start, self._allowed.stop - 1
        tenths = raw * 10 if type(raw) in (int, float) else 0
        if not low - 0.1 < tenths < high + 0.1 or abs(tenths - round(tenths)) > 0.05:
            raise Mistake(
                "write a number from %.1f to %.1f, with at most one decimal" % (low / 10, high / 10)
            )
        return round(tenths)

    def plain(self, value: int) -> float:
        return value / 10


class OneOf(Field):
    def __init__(self, *words: str) -> None:
        self._words = words

    def read(self, raw: "Any") -> str:
        word = ("%.4g" % raw if type(raw) in (int, float) and -99 < raw < 99 else str(raw)).strip().lower()
        if word not in self._words:
            raise unknown(word, self._words)
        return word


class Text(Field):
    def __init__(self, least: int, most: int) -> None:
        self._least, self._most = least, most

    def read(self, raw: "Any") -> str:
        if not isinstance(raw, str) or not self._least <= len(raw) <= self._most:
            raise Mistake("write %d to %d characters, in quotes" % (self._least, self._most))
        text = raw.replace("\xa0", " ")
        if not all(0 < ord(letter) < 128 for letter in text):
            raise Mistake("use plain ASCII, with no accents")
        return text


class Items(Field):
    """A list; a single item may stand for one."""

    def __init__(self, item: Field, most: int, is_set: bool = False) -> None:
        self._item, self._most, self._is_set = item, most, is_set

    def read(self, raw: "Any") -> "Any":
        values = []
        for item in raw if isinstance(raw, list) else [raw]:
            try:
                values.append(self._item.read(item))
                if len(values) > self._most:
                    raise Mistake("list at most %d" % self._most)
            except Mistake as mistake:
                mistake.item = raw.index(item) if isinstance(raw, list) else -1
                raise
        return tuple(sorted(set(values)) if self._is_set else values)

    def plain(self, value: "Any") -> "Any":
        return [self._item.plain(item) for item in value]


class Port(Field):
    def __init__(self, *kinds: int) -> None:
        self._kinds = kinds

    def read(self, raw: "Any") -> int:
        number = port_number(str(raw))
        if number < 0:
            words = str(raw).replace(",", " ").replace(";", " ").split()
            if len(words) > 1 and min(port_number(word) for word in words) >= 0:
                raise Mistake('put each port in quotes of its own: ["%s"]' % '", "'.join(words))
            wanted = split_number(str(raw))[1] or 1
            names = [
                port_name(kind + wanted - 1)
                for kind in self._kinds
                if wanted <= (8 if kind == VIRTUAL else 16)
            ]
            examples = ", ".join(port_name(kind) for kind in self._kinds)
            raise unknown(str(raw), names, cure="write a port that the board has, like " + examples)
        if number & 0xF0 not in self._kinds:
            kinds = " and ".join(KIND_NAMES[kind >> 4] for kind in self._kinds)
            raise Mistake("this can go only to %s ports, not to %s" % (kinds, port_name(number)))
        return number

    def plain(self, value: int) -> str:
        return port_name(value)


class Types(Items):
    """Kept as the bit mask of the sysex commands."""

    def read(self, raw: "Any") -> int:
        mask = sum(1 << MESSAGE_TYPES.index(word) for word in super().read(raw))
        if not mask:
            raise Mistake("list at least one of " + ", ".join(MESSAGE_TYPES))
        return mask

    def plain(self, value: int) -> list[str]:
        return [word for bit, word in enumerate(MESSAGE_TYPES) if value >> bit & 1]


class Pin(Field):
    def read(self, raw: "Any") -> str:
        name = "GP%d" % raw if type(raw) is int else raw.strip().upper() if isinstance(raw, str) else "?"
        if len(name) > 20 or name.strip("ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_"):
            raise Mistake('write a pin like "GP10", or "" for none')
        return name


class Channels(Field):
    """`1-4, 9`, kept as a bit mask."""

    def read(self, raw: "Any") -> int:
        mask = 0
        for part in str(raw).replace("\u2013", "-").split(","):
            words = [split_number(end.strip()) for end in part.split("-")]
            ends = [0 if word else number for word, number in words]
            if len(ends) < 3 and 1 <= ends[0] <= ends[-1] <= 16:
                mask |= (1 << ends[-1]) - (1 << ends[0] - 1)
            elif raw != "":
                raise Mistake('write channels from 1 to 16, like "9", "1-4" or "1, 3"')
        return mask

    def plain(self, value: int) -> str:
        return ", ".join(str(channel + 1) for channel in range(16) if value >> channel & 1)


class Fold(Items):
    def read(self, raw: "Any") -> "Any":
        return super().read(raw) if isinstance(raw, list) else OneOf("all", "first").read(raw)

    def plain(self, value: "Any") -> "Any":
        return value if isinstance(value, str) else super().plain(value)


class PipeText(Field):
    """`[bypass] NAME words`. The pipe itself reads the words later, if it is there."""

    def read(self, raw: "Any") -> "PipeEntry":
        words = raw.replace("\xa0", " ").replace(",", " ").split() if isinstance(raw, str) else []
        bypassed = len(words) > 1 and words[0].lower() == "bypass"
        name, rest = "".join(words[bypassed : bypassed + 1]).upper(), " ".join(words[bypassed + 1 :]).lower()
        if not 0 < len(name) <= LONGEST_NAME:
            raise Mistake('write a pipe\'s name (at most 16 letters) and its values, like "NOTECHG up 12"')
        if len(rest) > _MOST_LETTERS:
            raise Mistake("a pipe's values take at most %d letters" % _MOST_LETTERS)
        if rest.partition(" ")[0] != "raw":
            return name, rest, bypassed
        try:
            values = bytes(int(word, 16) for word in rest.split()[1:])
        except (ValueError, OverflowError):
            values = b""
        if len(values) != 4 or max(values) > 0x7F:
            raise Mistake("after raw, write four hex bytes from 00 to 7F")
        return name, values, bypassed

    def plain(self, value: "PipeEntry") -> str:
        name, values, bypassed = value
        if isinstance(values, bytes):
            values = "raw %02X %02X %02X %02X" % tuple(values)
        return ("bypass " * bypassed + name + " " + values).strip()


class Name(Field):
    """Any text: it never leaves the console and the editor."""

    def __init__(self, most: int) -> None:
        self._most = most

    def read(self, raw: "Any") -> str:
        if not isinstance(raw, str) or len(raw) > self._most:
            raise Mistake("write at most %d characters, in quotes" % self._most)
        return raw


class LiveWords(Field):
    """A control's source or target, or what a scene sends: see `klik.settings.live`."""

    def __init__(self, kind: str) -> None:
        self._kind = kind

    def read(self, raw: "Any") -> str:
        from klik.settings.live import tidied

        is_none = self._kind != "sent" and str(raw).strip().lower() in ("", "none")
        return "" if is_none else tidied(self._kind, str(raw))


class Ends(Field):
    """Two values of a parameter, kept as the words that its pipe reads."""

    def read(self, raw: "Any") -> tuple[str, ...]:
        if not isinstance(raw, list) or len(raw) not in (0, 2):
            raise Mistake("write the values at 0 and at 127, like [0, 12]")
        return tuple(("%.1f" % end if isinstance(end, float) else str(end)).strip().lower() for end in raw)

    def plain(self, value: tuple[str, ...]) -> "list[int | str]":
        return [int(end) if end[end.startswith("-") :].isdigit() else end for end in value]


def field_of(key: str) -> Field:
    """The field for a setting's rule in the schema."""
    kind, *limits = schema.SETTINGS[schema.pattern_of(key)[0]][1]
    field: Field = _FIELDS[kind](*limits)
    return field


_FIELDS: "dict[str, Any]" = {
    "flag": Field,
    "whole": Whole,
    "or_zero": WholeOrZero,
    "tempo": Tempo,
    "word": OneOf,
    "text": Text,
    "name": Name,
    "live": LiveWords,
    "sends": lambda most: Items(LiveWords("sent"), most),
    "ends": Ends,
    "pin": Pin,
    "pins": lambda most: Items(Pin(), most),
    "pipes": lambda most: Items(PipeText(), most),
    "ports": lambda *kinds: Items(Port(*kinds), 64, True),
    "channels": lambda *ends: Items(Whole(*ends), 16, True),
    "types": lambda: Types(OneOf(*MESSAGE_TYPES), 8, True),
    "fold": lambda: Fold(Channels(), 16),
}
