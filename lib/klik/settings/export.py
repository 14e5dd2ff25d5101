"""Writes the settings in force as a settings.toml."""

from klik.midi.port_names import KIND_NAMES
from klik.settings import schema
from klik.settings.model import field_of
from klik.text.mistake import Mistake

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from klik.settings.fields import PipeEntry
    from klik.settings.model import Settings

_TABLES = (
    "usb sysex device bus host cable# jack# virtual# thru thru# channel# clock# slot# scenes scene# control#"
)


def lines(settings: "Settings") -> "Iterator[str]":
    """Every route, and every other value that is not the factory's."""
    yield "# CircuitKlik settings. Whatever is left out has its factory value."
    for kind in _TABLES.split():
        patterns = [pattern for pattern in schema.SETTINGS if pattern.startswith(kind + ".")]
        patterns.sort(key=lambda pattern: schema.SETTINGS[pattern][0])
        is_port = kind[:-1] in KIND_NAMES
        for number in schema.numbers_of(kind):
            table = schema.key_of(kind, number)
            exists = not is_port or settings.exists(KIND_NAMES.index(kind[:-1]) << 4 | number - 1)
            heading = "[%s]" % table
            overlay = settings.overlays.get(number) if kind == "scene#" else None
            if overlay is not None:  # a heading is enough to make a scene
                yield ""
                yield heading
                heading = ""
            elif kind == "scene#":
                continue
            for pattern in patterns:
                key, name = schema.key_of(pattern, number), pattern[len(kind) + 1 :]
                is_route = exists and pattern in ("cable#.to", "jack#.to")
                if not (is_route or key in settings.changes or key in settings.file):
                    continue
                value = usable = settings.get(key)
                if not is_route and value == settings.factory(key):
                    continue
                if heading:
                    yield ""
                    yield heading
                    heading = ""
                if not exists and name not in ("in", "out"):
                    usable = None
                elif name == "pipes":
                    usable = tuple(entry for entry in value if _has_its_ports(settings, entry))
                elif name == "to" and is_port:
                    usable = tuple(to for to in value if settings.exists(to) or to in settings.factory(key))
                if usable != value:  # the file's reader would refuse the whole line
                    yield "# With ports that are not there now: %s = %s" % (
                        name,
                        written(settings, key, value),
                    )
                if usable is not None:
                    yield "%s = %s" % (name, written(settings, key, usable))
            if overlay:
                yield from _overlay(settings, table, overlay)


def _overlay(settings: "Settings", scene: str, overlay: "dict[str, Any]") -> "Iterator[str]":
    heading = ""
    for key in sorted(overlay):
        table, _, name = key.partition(".")
        if table != heading:
            heading = table
            yield ""
            yield "[%s.%s]" % (scene, table)
        yield "%s = %s" % (name, written(settings, key, overlay[key]))


def written(settings: "Settings", key: str, value: "Any") -> str:
    """A value of a setting, as it stands after the = in the file."""
    if key.endswith(".pipes"):
        value = [_in_words(settings, entry) for entry in value]
    elif key in ("usb.vid", "usb.pid"):
        return "0x%04X" % value
    return _toml(field_of(key).plain(value))


def _pipe(settings: "Settings", entry: "PipeEntry") -> "Any":
    return settings.catalog.load(entry[0]) if settings.catalog else None


def _in_words(settings: "Settings", entry: "PipeEntry") -> "PipeEntry":
    pipe = _pipe(settings, entry)
    if not pipe:
        return entry
    from klik.plugins.wording import show

    return entry[0], show(pipe, entry[1]), entry[2]


def _has_its_ports(settings: "Settings", entry: "PipeEntry") -> bool:
    pipe = _pipe(settings, entry)
    try:
        return not pipe or all(settings.exists(port) for port in pipe.check(entry[1]))
    except Mistake:
        return True


def _toml(value: "Any") -> str:
    if isinstance(value, list):
        return "[%s]" % ", ".join([_toml(item) for item in value])
    if isinstance(value, str):
        return '"%s"' % "".join([_escaped(letter) for letter in value])
    return "%.1f" % value if isinstance(value, float) else str(value).lower()


def _escaped(letter: str) -> str:
    if letter < " " or "\x7f" <= letter < "\xa0":
        return "\\u%04X" % ord(letter)
    return "\\" + letter if letter in '"\\' else letter
