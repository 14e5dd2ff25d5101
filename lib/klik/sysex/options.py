"""Functions 0B, 0C, 10 and 60: USB, the clocks, the bus, and what the original lacks."""

from klik.settings import schema
from klik.sysex import protocol as p
from klik.sysex.protocol import FRAME_RATES, need
from klik.sysex.v2 import EXTRA_SETTINGS, factory

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.settings.model import Settings
    from klik.sysex.v2 import Values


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
    pattern = "clock#." + ("run", "bpm", "mtc")[action]
    value = p.from_nibbles(data[1:]) if action == 1 else _flag(data[1])
    return {schema.key_of(pattern, clock + 1): value for clock in range(4) if data[0] in (clock, p.ALL)}


def _bus(settings: "Settings", action: int, data: bytes) -> "Values":
    need(action < 2 and len(data) == 1)
    if action == 0:
        return {"bus.enabled": _flag(data[0])}
    need(4 <= data[0] <= 8, p.DEVICE_ID)
    return {"bus.id": data[0]}


def _extras(settings: "Settings", action: int, data: bytes) -> "Values":
    if action in (0, p.ALL):  # a dump begins, or ends
        need(not data, p.LENGTH)
        return {} if action else factory(settings, *EXTRA_SETTINGS)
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


FUNCTIONS = {0x0B: _usb, 0x0C: _clock, 0x10: _bus, p.EXTRAS: _extras}
