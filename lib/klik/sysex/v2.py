"""The commands that set something, each as the values that it asks for. Nothing here changes anything."""

from klik.names import CABLE, JACK, THRU, VIRTUAL, port_name
from klik.settings import schema
from klik.sysex import protocol as p
from klik.sysex.protocol import need

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from klik.settings.model import Settings

    Values = dict[str, Any]

ROUTES = ("cable#.to", "jack#.to", "virtual#.to")
ATTACHMENTS = ("cable#.slot", "jack#.slot", "virtual#.slot")
THRU_SETTINGS = ("thru#.to", "thru#.slot", "thru#.enabled", "thru#.filter", "thru.idle_seconds")
EXTRA_SETTINGS = ("channel#.to", "thru#.filter", "clock#.fps", "clock#.start_stop")


def values_of(settings: "Settings", command: bytes) -> "Values | None":
    """None for a function that sets nothing. Raises Refusal."""
    function = command[0]
    if function not in (0x0B, 0x0C, 0x0E, 0x0F, 0x10, 0x11, p.EXTRAS):
        return None
    need(len(command) > 1)
    action, data = command[1], command[2:]
    if function == 0x11:
        from klik.sysex.pipelines import edit_pipes, edit_slots

        need(action < 2 and data)
        return (edit_pipes if action else edit_slots)(settings, data[0], data[1:])
    if function in (0x0E, 0x0F):
        return (_thru if function == 0x0E else _routing)(settings, action, data)
    from klik.sysex.options import FUNCTIONS

    return FUNCTIONS[function](settings, action, data)


def factory(settings: "Settings", *patterns: str) -> "Values":
    """The factory value for each of these settings that may not have it."""
    keys = list(settings.file) + list(settings.changes)
    return {key: settings.factory(key) for key in keys if schema.pattern_of(key)[0] in patterns}


def cleared(settings: "Settings") -> "Values":
    values = factory(settings, "slot#.pipes", "channel#.to", *ATTACHMENTS + THRU_SETTINGS)
    for port in settings.ports(CABLE, JACK, VIRTUAL, THRU):
        values[port_name(port) + ".to"] = ()
    return values


def with_targets(settings: "Settings", port: int, kind: int, indexes: "bytes | list[int]") -> tuple[int, ...]:
    """An input's targets, with those of one kind replaced."""
    need(len(indexes) <= settings.count(kind), p.LENGTH)
    need(all(index < settings.count(kind) for index in indexes), p.PORT)
    kept = [target for target in settings.get(port_name(port) + ".to") if target & 0xF0 != kind]
    return tuple(sorted(set(kept + [kind + index for index in indexes])))


def _thru(settings: "Settings", action: int, data: bytes) -> "Values":
    if action < 2:
        need(not data)
        return factory(settings, *("thru#.enabled",) if action else THRU_SETTINGS)
    if action == 2:
        need(len(data) == 1)
        return {"thru.idle_seconds": 15 * data[0]}
    need(action == 3 and data)
    need(data[0] < settings.jacks, p.PORT)
    port = THRU + data[0]
    name = port_name(port)
    enabled = settings.get(name + ".enabled")
    if len(data) == 1:
        return {name + ".enabled": not enabled} if settings.targets(port) else {}
    need(data[1] in (1, 2), p.PORT_TYPE)
    targets = with_targets(settings, port, data[1] << 4, data[2:])
    enabled = len(data) > 2 or (enabled and any(settings.exists(target) for target in targets))
    return {name + ".to": targets, name + ".enabled": enabled}


def _routing(settings: "Settings", action: int, data: bytes) -> "Values":
    if action == 0 and not data:
        return factory(settings, *ROUTES + ATTACHMENTS)
    need(action == 1 and len(data) >= 3)
    need(data[0] < 3 and data[2] < 3, p.PORT_TYPE)
    need(data[1] < settings.count(data[0] << 4) and not data[0] == data[2] == 2, p.PORT)
    port = data[0] << 4 | data[1]
    return {port_name(port) + ".to": with_targets(settings, port, data[2] << 4, data[3:])}
