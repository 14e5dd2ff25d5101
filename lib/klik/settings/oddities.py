"""What the file's reader needs only for a file that is unusual, or wrong."""

from klik.names import split_number
from klik.settings import Mistake, schema
from klik.settings.fields import suggest

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from klik.settings.load import Reader


def respelled(reader: "Reader", key: str, raw: "Any") -> str:
    """A key as the schema spells it; nothing for a heading, or for a key of CircuitPython's."""
    table, dot, name = key.partition(".")
    if raw is not None and not dot:
        homes = [pattern for pattern in schema.SETTINGS if pattern.endswith("." + key)]
        if homes:
            heading = schema.key_of(min(homes), 1).partition(".")[0]
            raise Mistake("%s belongs under a heading such as [%s]" % (key, heading))
        if isinstance(raw, Mistake):
            raise raw
        return ""
    kind, number = split_number(table)
    prefix = kind + "#." if number else table + "."
    names = sorted(pattern[len(prefix) :] for pattern in schema.SETTINGS if pattern.startswith(prefix))
    if not names or number > schema.NUMBERED.get(kind, 0) or (raw is None and dot):
        reader.wrong_table = (key if raw is None else table) + "."
        if names and not dot:
            raise Mistake("[%s] goes up to %d" % (kind + "N", schema.NUMBERED[kind]))
        tables = {schema.key_of(pattern, number or 1).partition(".")[0] for pattern in schema.SETTINGS}
        raise Mistake("heading " + suggest(reader.wrong_table[:-1], sorted(tables)))
    if raw is None:
        return ""
    name = name.replace("-", "_")
    if name not in names:
        raise Mistake("key " + suggest(name, names))
    return schema.key_of(prefix + name, number)


def sorted_lines(key: str, raw: "list[Any]", value: "tuple[int, ...]", lines: list[int]) -> list[int]:
    """The items' lines, in the order that the value has put its items in."""
    field = schema.field_of(key)
    line_of = {field.read(item)[0]: line for item, line in zip(raw, lines[1:])}
    return lines[:1] + [line_of[item] for item in value]
