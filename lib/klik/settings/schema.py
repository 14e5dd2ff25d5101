"""Every setting: its table, its kind of value, its factory value and its code in the flash."""

from klik.names import CABLE, JACK, VIRTUAL, split_number
from klik.settings import fields as f

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# How many numbered tables there are of each kind.
NUMBERED = {"cable": 16, "jack": 16, "virtual": 8, "thru": 16, "slot": 8, "clock": 4, "channel": 16}

_FLAG = f.Field()
_PIN = f.Pin()
_SLOT = f.Whole(0, 8)
_USB_ID = f.Whole(0, 0xFFFF)
_ANY_PORTS = f.Items(f.Port(CABLE, JACK, VIRTUAL), 64, True)

# `#` stands for a number. Factory values that depend on it are in `factory_value`.
# The codes are stored in users' flash: add to them, and never change one.
SETTINGS: "dict[str, tuple[int, f.Field, Any]]" = {
    "usb.product": (1, f.Text(1, 30), "CircuitKlik"),
    "usb.manufacturer": (2, f.Text(1, 30), "CircuitKlik"),
    "usb.vid": (3, _USB_ID, 0),
    "usb.pid": (4, _USB_ID, 0),
    "usb.in_name": (5, f.Text(0, 30), ""),
    "usb.out_name": (6, f.Text(0, 30), ""),
    "usb.cables": (7, f.WholeOrZero(1, 16), 0),
    "usb.fold": (8, f.Fold(f.Channels(), 16), "all"),
    "sysex.dialect": (9, f.OneOf("v2", "v1"), "v2"),
    "sysex.commands": (10, f.OneOf("all", "usb", "none"), "all"),
    "device.autoreload": (11, _FLAG, True),
    "device.watchdog": (12, _FLAG, True),
    "device.cpu_mhz": (13, f.WholeOrZero(100, 250), 0),
    "device.led": (14, _PIN, "LED"),
    "cable#.to": (15, _ANY_PORTS, ()),
    "cable#.slot": (16, _SLOT, 0),
    "jack#.to": (17, _ANY_PORTS, ()),
    "jack#.slot": (18, _SLOT, 0),
    "jack#.in": (19, _PIN, ""),
    "jack#.out": (20, _PIN, ""),
    "jack#.led": (21, _PIN, ""),
    "virtual#.to": (22, f.Items(f.Port(CABLE, JACK), 64, True), ()),
    "virtual#.slot": (23, _SLOT, 0),
    "thru.idle_seconds": (24, f.Whole(0, 127 * 15, 15), 30),
    "thru#.enabled": (25, _FLAG, False),
    "thru#.to": (26, f.Items(f.Port(JACK, VIRTUAL), 64, True), ()),
    "thru#.slot": (27, _SLOT, 0),
    "thru#.filter": (28, f.Types(f.OneOf(*f.MESSAGE_TYPES), 8, True), 15),
    "slot#.pipes": (29, f.Items(f.PipeText(), 8), ()),
    "clock#.run": (30, _FLAG, False),
    "clock#.bpm": (31, f.Tempo(), 1200),
    "clock#.start_stop": (32, _FLAG, False),
    "clock#.mtc": (33, _FLAG, False),
    "clock#.fps": (34, f.OneOf("24", "25", "29.97", "30"), "30"),
    "channel#.to": (35, f.Items(f.Whole(1, 16), 16, True), ()),
    "bus.enabled": (36, _FLAG, False),
    "bus.id": (37, f.Whole(4, 8), 4),
    "bus.out": (38, _PIN, "GP16"),
    "bus.in": (39, f.Items(_PIN, 4), ("GP17", "GP18", "GP19", "GP20")),
    "host.enabled": (40, _FLAG, False),
    "host.dp": (41, _PIN, "GP26"),
    "host.dm": (42, _PIN, "GP27"),
    "host.jacks": (43, f.Whole(1, 16), 8),
    "host.firmware": (44, f.Text(0, 64), ""),
}

_BY_NUMBER: "dict[str, tuple[Any, ...]]" = {
    "jack#.in": ("GP1", "GP5", "GP7", "GP9"),
    "jack#.out": ("GP0", "GP4", "GP6", "GP8"),
    "thru#.to": ((JACK, JACK + 1), (JACK + 2,), (JACK + 2,)),
}
_STRAIGHT_TO = {"cable#.to": JACK - 1, "jack#.to": CABLE - 1, "channel#.to": 0}

_USB_IDS = {
    "raspberry_pi_pico": (0x239A, 0x80F4),
    "raspberry_pi_pico2": (0x2E8A, 0x000B),
}


def pattern_of(key: str) -> tuple[str, int]:
    """`jack2.to` as `jack#.to` and 2."""
    table, _, name = key.partition(".")
    kind, number = split_number(table)
    return (kind + "#." + name, number) if number else (key, 0)


def key_of(pattern: str, number: int) -> str:
    return pattern.replace("#", str(number))


def numbers_of(pattern: str) -> range:
    """The numbers that a pattern's tables have; just 0 where they have none."""
    return range(1, NUMBERED[pattern.partition("#")[0]] + 1) if "#" in pattern else range(1)


def field_of(key: str) -> f.Field:
    return SETTINGS[pattern_of(key)[0]][1]


def factory_value(key: str, board_id: str) -> "Any":
    pattern, number = pattern_of(key)
    if pattern in _STRAIGHT_TO:
        return (_STRAIGHT_TO[pattern] + number,)
    if 0 < number <= len(_BY_NUMBER.get(pattern, ())):
        return _BY_NUMBER[pattern][number - 1]
    if key in ("usb.vid", "usb.pid") and board_id in _USB_IDS:
        return _USB_IDS[board_id][key == "usb.pid"]
    return SETTINGS[pattern][2]
