"""The fields whose text has a form of its own: pins, folds and pipes."""

from klik.settings import Mistake
from klik.settings.fields import Field, OneOf
from klik.settings.fold import channel_mask
from klik.settings.lists import Items

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from klik.settings.fields import PipeEntry


class Pin(Field):
    def read(self, raw: "Any") -> str:
        name = "GP%d" % raw if type(raw) is int else raw.strip().upper() if isinstance(raw, str) else "?"
        if len(name) > 20 or name.strip("ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_"):
            raise Mistake('write a pin like "GP10", or "" for none')
        return name


class Channels(Field):
    """`1-4, 9`, kept as a bit mask."""

    def read(self, raw: "Any") -> int:
        return channel_mask(raw)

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
        if not 0 < len(name) <= 16 or len(rest) > 80:
            raise Mistake('write a pipe\'s name (at most 16 letters) and its values, like "NOTECHG up 12"')
        if rest.split(" ")[0] != "raw":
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


def for_rule(kind: str, *limits: "Any") -> Field:
    if kind == "fold":
        return Fold(Channels(), 16)
    return Pin() if kind == "pin" else Items(Pin() if kind == "pins" else PipeText(), *limits)
