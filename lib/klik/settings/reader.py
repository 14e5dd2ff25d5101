"""Reads settings.toml into the model. A mistake costs its own key and is named with its line."""

from micropython import const

from klik.midi.port_names import KIND_NAMES, split_number
from klik.settings import schema, toml
from klik.settings.fields import field_of
from klik.settings.model import AS_IT_APPLIES, UNREADABLE, Settings
from klik.settings.rules import checked, require
from klik.text.mistake import Mistake, unknown

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from klik.settings.fields import PipeEntry

LARGEST_FILE = const(32768)
_MOST_MISTAKES = const(12)


def read_file(
    path: str, settings: "Settings | None" = None, add_saved: "Callable[[], None] | None" = None
) -> Settings:
    settings = settings or Settings()
    data = b""
    try:
        with open(path, "rb") as file:
            if file.seek(0, 2) > LARGEST_FILE:
                raise Mistake("it is larger than %d KB" % (LARGEST_FILE // 1024))
            file.seek(0)
            data = file.read()
    except (Mistake, OSError, MemoryError) as error:
        settings.mistakes.append("settings.toml is not used: %s" % error)
    read(data, settings, add_saved)
    return settings


def read(
    data: bytes, settings: Settings, add_saved: "Callable[[], None] | None" = None
) -> dict[str, list[int]]:
    """Fill `settings.file`, and return each key's lines. `add_saved` may switch on ports that it names."""
    reader = Reader(settings)
    for key, raw, lines in toml.entries(data):
        reader.take(key, raw, lines)
    settings.file_is_sound = reader.sound and bool(data.strip())
    if add_saved:
        add_saved()
    settings.count_ports()
    changes, settings.changes = settings.changes, {}
    for key in list(settings.file):
        reader.check(key)
    settings.changes = changes
    for line, text in sorted(reader.mistakes):
        settings.mistakes.append("settings.toml line %d: %s" % (line, text))
    if reader.unnamed:
        settings.mistakes.append("settings.toml has %d more mistakes" % reader.unnamed)
    return reader.lines


class Reader:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.lines: dict[str, list[int]] = {}
        self.mistakes: list[tuple[int, str]] = []
        self.unnamed = 0
        self.sound = True
        self.wrong_table = "."
        self._pipes: dict[PipeEntry, PipeEntry] = {}

    def take(self, key: str, raw: "Any", lines: list[int]) -> None:
        settings = self.settings
        if key.startswith(self.wrong_table):
            return
        try:
            if not _is_known(key, raw is None):
                key = self._respelled(key, raw)
        except Mistake as mistake:
            self.sound = False
            self._note("", raw if isinstance(raw, Mistake) else mistake, lines)
            return
        if raw is None or not key:
            return
        try:
            if key in self.lines:
                raise Mistake("it is already set on line %d: remove one" % self.lines[key][0])
            self.lines[key] = lines
            address = schema.address_of(key)
            settings.marks[address] = UNREADABLE
            if isinstance(raw, Mistake):
                raise raw
            value = field_of(key).read(raw)
            settings.marks[address] = AS_IT_APPLIES
            if value != settings.factory(key):
                settings.file[key] = value
                if key.endswith(".to") and lines[0] != lines[-1]:
                    self.lines[key] = _sorted_lines(key, raw, value, lines)
        except Mistake as mistake:
            self._note(key, mistake, lines)

    def check(self, key: str) -> None:
        settings, lines = self.settings, self.lines[key]
        value = settings.file.pop(key)
        kind, number = split_number(key.partition(".")[0])
        try:
            if number and kind in KIND_NAMES and key.partition(".")[2] not in ("in", "out"):
                require(settings, KIND_NAMES.index(kind) << 4 | number - 1)
            settings.file[key] = checked(settings, key, value)
        except Mistake as mistake:
            self._note(key, mistake, lines)
        if settings.file.get(key) != value:
            from klik.settings.packing import mark_of

            settings.marks[schema.address_of(key)] = mark_of(value)
        if kind == "slot" and settings.catalog:
            if pipes := settings.file.get(key):  # slots often have some in common, which then take RAM once
                settings.file[key] = tuple([self._pipes.setdefault(pipe, pipe) for pipe in pipes])
            for index, (name, _, _) in enumerate(value):
                if not settings.catalog.has(name):
                    missing = unknown(name, settings.catalog.names())
                    missing.item = index
                    self._note(key, missing, lines)

    def _respelled(self, key: str, raw: "Any") -> str:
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
            self.wrong_table = (key if raw is None else table) + "."
            if names and not dot:
                raise Mistake("[%s] goes up to %d" % (kind + "N", schema.NUMBERED[kind]))
            tables = {schema.key_of(pattern, number or 1).partition(".")[0] for pattern in schema.SETTINGS}
            raise unknown(self.wrong_table[:-1], sorted(tables), "heading")
        if raw is None:
            return ""
        name = name.replace("-", "_")
        if name not in names:
            raise unknown(name, names, "key")
        return schema.key_of(prefix + name, number)

    def _note(self, key: str, mistake: Mistake, lines: list[int]) -> None:
        if len(self.mistakes) == _MOST_MISTAKES:
            self.unnamed += 1
        else:
            line = lines[min(mistake.item + 1, len(lines) - 1)]
            self.mistakes.append((line, "%s: %s" % (key, mistake) if key else str(mistake)))


def _is_known(key: str, is_heading: bool) -> bool:
    """Whether it is spelled just as in the schema."""
    table, dot, name = key.partition(".")
    kind, number = split_number(table)
    start = kind + ("#." if number else ".")
    if table != schema.key_of(start, number)[:-1] or number > schema.NUMBERED.get(kind, 0) or "#" in table:
        return False
    if is_heading:
        return not dot and any(pattern.startswith(start) for pattern in schema.SETTINGS)
    return start + name in schema.SETTINGS


def _sorted_lines(key: str, raw: "list[Any]", value: "tuple[int, ...]", lines: list[int]) -> list[int]:
    """The items' lines, in the order that the value has put its items in."""
    field = field_of(key)
    line_of = {field.read(item)[0]: line for item, line in zip(raw, lines[1:])}
    return lines[:1] + [line_of[item] for item in value]
