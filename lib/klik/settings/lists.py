"""The fields that are lists of ports, of channels or of message types."""

from klik.names import KIND_NAMES, port_name, port_number
from klik.settings import Mistake
from klik.settings.fields import Field, OneOf, Whole, suggest

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

MESSAGE_TYPES = ("voice", "common", "realtime", "sysex")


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
            names = [port_name(kind + index) for kind in self._kinds for index in range(8)]
            raise Mistake(suggest(str(raw), names))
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


def for_rule(kind: str, *limits: int) -> Field:
    if kind == "types":
        return Types(OneOf(*MESSAGE_TYPES), 8, True)
    return Items(Port(*limits), 64, True) if kind == "ports" else Items(Whole(*limits), 16, True)
