"""Values as the menu shows them, and typed answers as the settings' fields take them."""

from klik.settings import Mistake, schema

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from klik.settings.model import Settings

_HEX = ("usb.vid", "usb.pid")


def show(settings: "Settings", key: str) -> str:
    value = schema.field_of(key).plain(settings.get(key))
    if isinstance(value, list):
        return (", " if key != "usb.fold" else " / ").join([str(item) for item in value]) or "none"
    if isinstance(value, bool):
        return "on" if value else "off"
    return "%04X" % value if key in _HEX else "%.1f" % value if isinstance(value, float) else str(value)


def read(settings: "Settings", key: str, text: str) -> "Any":
    """Raises Mistake."""
    field = schema.field_of(key)
    kind = type(field.plain(settings.get(key)))
    try:
        if kind is bool:
            return flag(text)
        if kind is list:
            return field.read(_items(text.lower()))
        return field.read(text if kind is str else _number(text, kind, 16 if key in _HEX else 10))
    except Mistake as mistake:
        cure = "write up to four hex digits, like 239A" if key in _HEX else str(mistake)
        raise Mistake(cure.replace(", in quotes", "").replace(", without quotes", ""))


def flag(text: str) -> bool:
    for value, words in enumerate(("off no n false 0", "on yes y true 1")):
        if text.lower() in words.split():
            return bool(value)
    raise Mistake("write yes or no, or on or off")


def _number(text: str, kind: type, base: int) -> "Any":
    """Anything else stays text, for the field to say what it wants."""
    try:
        return float(text.replace(",", ".")) if kind is float else int(text, base)
    except ValueError:
        return 0 if text.lower() == "none" and base == 10 else text


def _items(text: str) -> "list[Any]":
    items: list[Any] = []
    for word in [] if text == "none" else text.replace(",", " ").split() or [text]:
        if not word.isdigit():
            items.append(word)
        elif items and str(items[-1]).isalpha():  # jack 2
            items[-1] += word
        else:
            items.append(int(word))
    return items
