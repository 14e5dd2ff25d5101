"""The rules for a new value that depend on other settings, or on the pipes."""

from klik.midi.port_names import JACK, port_name
from klik.settings.model import LONGEST_NAME, MOST_PIPES, field_of
from klik.text.mistake import Mistake

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from klik.settings.model import Settings


def note_change(settings: "Settings", changes: "dict[str, Any]", key: str, value: "Any") -> None:
    """Enter a value among the differences from the file. Raises Mistake if it is not allowed."""
    if value == settings.in_file(key):
        changes.pop(key, None)
    elif key.endswith(".pipes") and _needs_no_reading(value):
        changes[key] = checked(settings, key, value)
    elif value != settings.get(key):
        field = field_of(key)
        changes[key] = checked(settings, key, field.read(field.plain(value)))


def require(settings: "Settings", port: int) -> None:
    if not settings.exists(port):
        cure = "raise cables under [usb]" if port < JACK else "give the jack its pins"
        raise Mistake("there is no %s: %s, or name another port" % (port_name(port), cure))


def checked(settings: "Settings", key: str, value: "Any") -> "Any":
    """Apply the rules that depend on other settings, or on the pipes, to what is new in a value."""
    if key.startswith(("scene", "control")):
        _check_live(settings, key, value)
        return value
    is_pipes = key.endswith(".pipes")
    if not is_pipes and (not key.endswith(".to") or key.startswith("channel")):
        return value
    items = list(value)
    known = settings.get(key) + settings.factory(key)
    for index, item in enumerate(items):
        try:
            if item in known:
                continue
            if not is_pipes:
                require(settings, item)
            elif pipe := settings.catalog and settings.catalog.load(item[0]):
                values = pipe.read(item[1]) if isinstance(item[1], str) else item[1]
                for port in pipe.check(values):
                    require(settings, port)
                pipe.say_remark(values)
                items[index] = pipe.name, values, item[2]
        except Mistake as mistake:
            cause = (is_pipes and _two_pipes_as_one(settings, item[1])) or mistake
            cause.item = index
            raise cause
    return tuple(items)


def _needs_no_reading(pipes: "Any") -> bool:
    """Whether a slot is within its limits, with each pipe's values in four bytes."""
    return len(pipes) <= MOST_PIPES and all(
        isinstance(values, bytes) and len(name) <= LONGEST_NAME for name, values, _ in pipes
    )


def _two_pipes_as_one(settings: "Settings", words: "bytes | str") -> "Mistake | None":
    for word in words.upper().split()[1:] if isinstance(words, str) else ():
        if settings.catalog and settings.catalog.has(word):
            return Mistake(
                "put each pipe in quotes of its own, with a comma between: %s starts another" % word
            )
    return None


def _check_live(settings: "Settings", key: str, value: "Any") -> None:
    from klik.settings.live import messages_of, source_of

    table, _, name = key.partition(".")
    if name == "send":
        for text in value:
            require(settings, messages_of(text)[0])
    elif name in ("sets", "range"):
        from klik.settings.controls import check_control

        if sets := value if name == "sets" else settings.get(table + ".sets"):
            check_control(settings, sets, value if name == "range" else ())
    elif value and name not in ("name", "mode"):
        source = source_of(value)
        if not source.pin:
            require(settings, source.port)
        elif name == "select":
            raise Mistake("a switch cannot name a scene: use it for next or previous, or as a scene's from")
