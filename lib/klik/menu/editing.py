"""Asks for one setting, and hands the answer to its field in the form that the file would."""

from klik.menu.ask import ask, flag, refusal
from klik.menu.changes import change
from klik.menu.text import IN_HEX, show
from klik.settings.model import field_of
from klik.text.mistake import Mistake

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from klik.menu.shell import Page, Shell
    from klik.settings.model import Settings


def value_of(shell: "Shell", key: str, label: str) -> "Page":
    settings = shell.settings
    return ask("%s [%s]" % (label, show(settings, key)), lambda answer: _read(settings, key, answer))


def edit(shell: "Shell", key: str, label: str) -> "Page":
    """Ask for a setting, and change it."""
    while (value := (yield from value_of(shell, key, label))) is not None:
        try:
            yield from change(shell, {key: value})
            return
        except Mistake as mistake:
            yield refusal(mistake)


def _read(settings: "Settings", key: str, text: str) -> "Any":
    """Raises Mistake."""
    field = field_of(key)
    kind = type(field.plain(settings.get(key)))
    if key.endswith(".slot"):
        text = text.lower().replace("slot", "").strip()
    try:
        if kind is bool:
            return flag(text)
        if kind is list:
            return field.read(_items(text.lower()))
        return field.read(text if kind is str else _number(text, kind, 16 if key in IN_HEX else 10))
    except Mistake as mistake:
        cure = "write up to four hex digits, like 239A" if key in IN_HEX else str(mistake)
        raise Mistake(cure.replace(", in quotes", "").replace(", without quotes", ""))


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
