"""Reads settings.toml into the model. A mistake costs its own key and is named with its line."""

from micropython import const

from klik.names import KIND_NAMES, port_number, split_number
from klik.settings import AS_IT_APPLIES, UNREADABLE, Mistake, plain, schema
from klik.settings.model import Settings
from klik.settings.rules import checked, plainly_fits, require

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
    for key, raw, lines in plain.entries(data):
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
                from klik.settings.oddities import respelled

                key = respelled(self, key, raw)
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
            value = _value_of(key, raw)
            settings.marks[address] = AS_IT_APPLIES
            if value != settings.factory(key):
                settings.file[key] = value
                if key.endswith(".to") and lines[0] != lines[-1]:
                    from klik.settings.oddities import sorted_lines

                    self.lines[key] = sorted_lines(key, raw, value, lines)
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
                    from klik.settings.fields import suggest

                    missing = Mistake(suggest(name, settings.catalog.names()))
                    missing.item = index
                    self._note(key, missing, lines)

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


def _value_of(key: str, raw: "Any") -> "Any":
    """What the key's field reads. The commonest values need no field, whose code is slow to load."""
    kind = schema.SETTINGS[schema.pattern_of(key)[0]][1][0]
    value: Any = None
    if isinstance(raw, list):
        if kind == "ports" and len(raw) <= 16:
            value = tuple(sorted([port_number(str(item)) for item in raw]))
        elif kind == "pipes" and not raw:
            value = ()
        elif kind == "fold" and len(raw) <= 16:
            from klik.settings.fold import channel_mask

            try:
                return tuple([channel_mask(item) for item in raw])
            except Mistake:
                pass
    elif kind == "tempo":
        value = int(raw) * 10 if type(raw) in (int, float) and raw % 1 == 0 else None
    elif kind in ("flag", "whole", "or_zero") or (kind == "text" and isinstance(raw, str)):
        value = raw
    elif kind == "word":
        value = str(raw)
    elif kind == "fold" and raw == "all":
        return raw
    return value if value is not None and plainly_fits(key, value) else schema.field_of(key).read(raw)
