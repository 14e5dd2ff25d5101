"""The commands that set something, each as the values that it asks for. Nothing here changes anything."""

from klik.midi.port_names import CABLE, JACK, THRU, VIRTUAL, port_name
from klik.sysex import protocol as p
from klik.sysex.protocol import ATTACHMENTS, FRAME_RATES, ROUTES, need
from klik.sysex.slots import edit_pipes, edit_slots, insert_in_words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.settings.model import Settings
    from klik.sysex.protocol import Values

THRU_SETTINGS = ("thru#.to", "thru#.slot", "thru#.enabled", "thru#.filter", "thru.idle_seconds")
EXTRA_SETTINGS = ("channel#.to", "thru#.filter", "clock#.fps", "clock#.start_stop")


def values_of(settings: "Settings", command: bytes) -> "Values | None":
    """None for a function that sets nothing. Raises Refusal."""
    if command[0] not in _FUNCTIONS:
        return None
    need(len(command) > 1)
    return _FUNCTIONS[command[0]](settings, command[1], command[2:])


def cleared(settings: "Settings") -> "Values":
    values = settings.factory_values("slot#.pipes", "channel#.to", *ATTACHMENTS + THRU_SETTINGS)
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
        return settings.factory_values(*("thru#.enabled",) if action else THRU_SETTINGS)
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
        return settings.factory_values(*ROUTES + ATTACHMENTS)
    need(action == 1 and len(data) >= 3)
    need(data[0] < 3 and data[2] < 3, p.PORT_TYPE)
    need(data[1] < settings.count(data[0] << 4) and not data[0] == data[2] == 2, p.PORT)
    port = data[0] << 4 | data[1]
    return {port_name(port) + ".to": with_targets(settings, port, data[2] << 4, data[3:])}


def _slots(settings: "Settings", action: int, data: bytes) -> "Values":
    need(action < 2 and data)
    return (edit_pipes if action else edit_slots)(settings, data[0], data[1:])


def _flag(byte: int) -> bool:
    need(byte < 2)
    return byte == 1


def _usb(settings: "Settings", action: int, data: bytes) -> "Values":
    need(action < 2)
    return p.usb_ids(data) if action else p.product(data)


def _clock(settings: "Settings", action: int, data: bytes) -> "Values":
    need(action < 3)
    need(len(data) == (4 if action == 1 else 2), p.LENGTH)
    need(data[0] < 4 or (data[0] == p.ALL and action != 2), p.PORT)
    key = "clock%d." + ("run", "bpm", "mtc")[action]
    value = p.from_nibbles(data[1:]) if action == 1 else _flag(data[1])
    return {key % (clock + 1): value for clock in range(4) if data[0] in (clock, p.ALL)}


def _bus(settings: "Settings", action: int, data: bytes) -> "Values":
    need(action < 2 and len(data) == 1)
    if action == 0:
        return {"bus.enabled": _flag(data[0])}
    need(4 <= data[0] <= 8, p.DEVICE_ID)
    return {"bus.id": data[0]}


def _extras(settings: "Settings", action: int, data: bytes) -> "Values":
    if action in (0, p.ALL):  # a dump begins, or ends
        need(not data, p.LENGTH)
        return {} if action else settings.factory_values(*EXTRA_SETTINGS)
    if action == p.WORDS_PART:  # `commands.joined` has kept it
        return {}
    if action == p.PIPE_IN_WORDS:
        return insert_in_words(settings, data)
    need(action < 4)
    need(0 < len(data) <= 17 if action == 1 else len(data) == action, p.LENGTH)
    need(data[0] < (16, settings.jacks, 4)[action - 1], p.PORT)
    number = data[0] + 1
    if action == 1:
        return {"channel%d.to" % number: tuple(sorted({channel + 1 for channel in data[1:]}))}
    if action == 2:
        need(data[1] < 16)
        return {"thru%d.filter" % number: data[1]}
    need(data[1] < len(FRAME_RATES))
    return {"clock%d.fps" % number: FRAME_RATES[data[1]], "clock%d.start_stop" % number: _flag(data[2])}


_FUNCTIONS = {
    0x0B: _usb,
    0x0C: _clock,
    0x0E: _thru,
    0x0F: _routing,
    0x10: _bus,
    0x11: _slots,
    p.EXTRAS: _extras,
}
