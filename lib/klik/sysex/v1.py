"""The v1 and AVR dialects, each command as the values that it asks for."""

from klik.midi.port_names import CABLE, JACK, THRU, port_name
from klik.sysex import protocol as p
from klik.sysex.protocol import need
from klik.sysex.v2 import with_targets

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.settings.model import Settings
    from klik.sysex.protocol import Values


def values_of(settings: "Settings", command: bytes, is_avr: bool) -> "Values":
    """Raises Refusal."""
    function, data = command[0], command[1:]
    if function == 0x0B:
        return p.product(data)
    if function == 0x0C:
        return p.usb_ids(data)
    if is_avr:
        need(function == 0x0D and data)
        return _channel_map(settings, data[0], data[1:])
    return _thru(settings, data) if function == 0x0E else _route(settings, data[1:])


def _indexes(mask: int) -> list[int]:
    return [index for index in range(7) if mask >> index & 1]


def _thru(settings: "Settings", data: bytes) -> "Values":
    jack = data[0] >> 4
    if not jack:
        return settings.factory_values("thru#.enabled")
    need(jack <= settings.jacks)
    port = THRU + jack - 1
    name = port_name(port)
    return {
        name + ".to": with_targets(settings, port, JACK, _indexes(data[1])),
        name + ".enabled": data[1] > 0,
        name + ".filter": data[0] & 15,
        "thru.idle_seconds": 15 * data[2],
    }


def _route(settings: "Settings", data: bytes) -> "Values":
    kind, index, cables, jacks = data
    need(kind < 2 and index < settings.count(kind << 4))
    port = kind << 4 | index
    targets = [target for target in with_targets(settings, port, CABLE, _indexes(cables)) if target < JACK]
    targets += [target for target in with_targets(settings, port, JACK, _indexes(jacks)) if target >= JACK]
    return {port_name(port) + ".to": tuple(targets)}


def _channel_map(settings: "Settings", channel: int, targets: bytes) -> "Values":
    if channel == p.ALL or targets[:1] == b"\x7f":
        return settings.factory_values("channel#.to")
    need(1 <= channel <= 16 and 0 < len(targets) <= 16)
    wanted = {target for target in targets if 1 <= target <= 16} if targets[0] else set()
    return {"channel%d.to" % channel: tuple(sorted(wanted))}
