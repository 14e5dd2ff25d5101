"""What a new value must pass. Settings that are in force need none of it, so it may leave RAM."""

from klik.names import JACK, port_name
from klik.settings import Mistake, schema

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from klik.settings.model import Settings


def plainly_fits(key: str, value: "Any") -> bool:
    """Whether a value needs no second look by its field, which spares most boots and commands their code."""
    kind, *limits = schema.SETTINGS[schema.pattern_of(key)[0]][1]
    if kind in ("whole", "or_zero", "types", "tempo"):
        return type(value) is int and limits[0] <= value <= limits[1] and not value % limits[2]
    if kind == "ports":
        return bool(value == tuple(sorted({port for port in value if port & ~15 in limits})))
    if kind == "channels":
        return bool(value == tuple(n for n in range(limits[0], limits[1] + 1) if n in value))
    if kind == "text":
        return bool(limits[0] <= len(value) <= limits[1]) and all(0 < ord(letter) < 128 for letter in value)
    if kind == "pipes":
        return len(value) <= limits[0] and all(type(pipe[1]) is bytes for pipe in value)
    return kind in ("flag", "word") and type(value) is type(limits[0]) and value in limits


def require(settings: "Settings", port: int) -> None:
    if not settings.exists(port):
        cure = "raise cables under [usb]" if port < JACK else "give the jack its pins"
        raise Mistake("there is no %s: %s, or name another port" % (port_name(port), cure))


def checked(settings: "Settings", key: str, value: "Any") -> "Any":
    """Apply the rules that depend on other settings, or on the pipes, to what is new in a value."""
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
                items[index] = pipe.name, values, item[2]
        except Mistake as mistake:
            mistake.item = index
            raise
    return tuple(items)
