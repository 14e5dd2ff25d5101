"""Reads what scenes lay over the rest of the file, such as `to` under `[scene2.jack2]`."""

from klik.midi.port_names import port_number, split_number
from klik.settings import schema
from klik.settings.fields import field_of
from klik.settings.rules import checked, require
from klik.text.mistake import Mistake, unknown

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from klik.settings.model import Settings

_ROUTE = ("to", "slot")
_KEYS = {"jack": _ROUTE, "cable": _ROUTE, "virtual": _ROUTE, "slot": ("pipes",), "clock": ("bpm",)}


def table_of(heading: str) -> str:
    """The table that a scene lays something over, as the schema spells it."""
    kind, number = split_number(heading)
    if kind not in _KEYS or not number:
        raise unknown(heading, [kind + str(number or 1) for kind in sorted(_KEYS)], "a scene's table")
    if number > schema.NUMBERED[kind]:
        raise Mistake("[%sN] goes up to %d" % (kind, schema.NUMBERED[kind]))
    return kind + str(number)


def take(settings: "Settings", scene: int, table: str, name: str, raw: "Any") -> None:
    names = _KEYS[split_number(table)[0]]
    if name not in names:
        raise unknown(name, names, "in a scene, the key")
    if isinstance(raw, Mistake):
        raise raw
    settings.overlays[scene][table + "." + name] = field_of(table + "." + name).read(raw)


def check(settings: "Settings", scene: int, key: str) -> None:
    """Apply the rules that depend on the rest of the file. A Mistake takes the key out of the scene."""
    value = settings.overlays[scene].pop(key)
    if (port := port_number(key.partition(".")[0])) >= 0:
        require(settings, port)
    settings.overlays[scene][key] = checked(settings, key, value)
