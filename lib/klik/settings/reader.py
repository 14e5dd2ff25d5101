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
    if data.lstrip().startswith(b"{\\rtf"):
        settings.mistakes.append(
            "settings.toml is not used: it was saved as rich text. Save it as plain text."
        )
        data = b""
    reader = Reader(settings)
    for key, raw, lines in toml.entries(data):
        if settings.has_room or not key.startswith(("scene", "control")):
            reader.take(key, raw, lines)
    settings.file_is_sound = reader.sound and settings.has_room and bool(data.strip())
    if add_saved:
        add_saved()
    settings.count_ports()
    changes, settings.changes = settings.changes, {}
    live_keys = [key for key in settings.file if key.startswith(("scene", "control"))]
    for key in [key for key in settings.file if key not in live_keys]:
        reader.check(key)
    reader.check_scenes()
    settings.changes = changes  # a control may set a pipe that was added by sysex or menu
    for key in sorted(live_keys, reverse=True):  # what a control sets comes before its range
        reader.check(key)
    reader.check_controls()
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
        if key.startswith("scene") and self._take_for_scene(key, raw, lines):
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
            self._note_lines(key, lines)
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
            if mistake.item < 0:
                self._note(key, mistake, lines)
            else:
                self._note_each(key, mistake, raw, lambda item: field_of(key).read([item]))

    def check(self, key: str) -> None:
        settings = self.settings
        value = settings.file.pop(key)
        kind, number = split_number(key.partition(".")[0])
        try:
            if number and kind in KIND_NAMES and key.partition(".")[2] not in ("in", "out"):
                require(settings, KIND_NAMES.index(kind) << 4 | number - 1)
            settings.file[key] = checked(settings, key, value)
        except Mistake as mistake:
            self._note_each(key, mistake, value, lambda item: checked(settings, key, (item,)))
        if settings.file.get(key) != value:
            from klik.settings.packing import mark_of

            settings.marks[schema.address_of(key)] = mark_of(value)
        if kind == "slot":
            self._check_pipes(key, settings.file, key, value)

    def check_scenes(self) -> None:
        for scene, overlay in self.settings.overlays.items():
            for key in list(overlay):
                self._check_in_scene(scene, key)

    def check_controls(self) -> None:
        """A control needs a source and something to set, though one may have been saved from the menu."""
        firsts = {key.partition(".")[0]: key for key in sorted(self.lines) if key.startswith("control")}
        for table, key in firsts.items():
            for name, example in ("from", "jack1 channel 1 cc 20"), ("sets", "slot1 pipe 1 bypass"):
                if table + "." + name not in self.lines and table + "." + name not in self.settings.changes:
                    self._note(
                        table, Mistake('it needs a line like %s = "%s"' % (name, example)), self.lines[key]
                    )

    def _check_in_scene(self, scene: int, key: str) -> None:
        from klik.settings.scenes import check

        overlay, full_key = self.settings.overlays[scene], "scene%d.%s" % (scene, key)
        value = overlay[key]
        try:
            check(self.settings, scene, key)
        except Mistake as mistake:
            self._note_each(full_key, mistake, value, lambda item: checked(self.settings, key, (item,)))
        if key.endswith(".pipes"):
            self._check_pipes(full_key, overlay, key, value)

    def _check_pipes(self, full_key: str, values: "dict[str, Any]", key: str, written: "Any") -> None:
        catalog = self.settings.catalog
        if pipes := values.get(key):  # slots often have some in common, which then take RAM once
            values[key] = tuple([self._pipes.setdefault(pipe, pipe) for pipe in pipes])
        for index, (name, _, _) in enumerate(written):
            if catalog and not catalog.has(name):
                missing = unknown(name, catalog.names(), cure="`klik pipes` lists them; yours go in pipes/")
                missing.item = index
                self._note(full_key, missing, self.lines[full_key])

    def _take_for_scene(self, key: str, raw: "Any", lines: list[int]) -> bool:
        """Note that a scene is there. True if this is one of the tables that it lays over the file's."""
        parts = key.split(".")
        kind, scene = split_number(parts[0])
        if kind != "scene" or not 0 < scene <= schema.NUMBERED[kind]:
            return False
        self.settings.overlays.setdefault(scene, {})
        if len(parts) < (2 if raw is None else 3):
            return False
        from klik.settings.scenes import table_of, take

        try:
            table = table_of(parts[1])
        except Mistake as mistake:
            self.wrong_table = "%s.%s." % (parts[0], parts[1])
            self._note("", mistake, lines)
            return True
        key = "scene%d.%s" % (scene, ".".join([table] + parts[2:]))
        try:
            if raw is not None:
                self._note_lines(key, lines)
                take(self.settings, scene, table, ".".join(parts[2:]), raw)
        except Mistake as mistake:
            self._note(key, mistake, lines)
        return True

    def _note_lines(self, key: str, lines: list[int]) -> None:
        if key in self.lines:
            raise Mistake("it is already set on line %d: remove one" % self.lines[key][0])
        self.lines[key] = lines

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

    def _note_each(self, key: str, first: Mistake, items: "Any", judge: "Callable[[Any], object]") -> None:
        """Note a mistake, and if it lies in an item of a list, those in the further items too."""
        self._note(key, first, self.lines[key])
        for index in range(first.item + 1, len(items) if first.item >= 0 else 0):
            try:
                judge(items[index])
            except Mistake as mistake:
                mistake.item = index
                self._note(key, mistake, self.lines[key])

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
