"""Every setting: its code in the flash, its rule and its factory value."""

from micropython import const

from klik import NAME
from klik.midi.port_names import CABLE, JACK, VIRTUAL
from klik.settings.factory import pattern_of as pattern_of
from klik.settings.factory import value_of
from klik.settings.model import MOST_PIPES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# How many numbered tables there are of each kind.
NUMBERED = {
    "cable": 16,
    "jack": 16,
    "virtual": 8,
    "thru": 16,
    "slot": 8,
    "clock": 4,
    "channel": 16,
    "scene": 128,
    "control": 32,
}

# A rule is a kind of value, then its limits. A number has its lowest, its highest and its step.
_FLAG = ("flag",)
_PIN = ("pin",)
_SOURCE = ("live", "source")
_SLOT = ("whole", 0, 8, 1)
_USB_ID = ("whole", 0, 0xFFFF, 1)
_ANY_PORTS = ("ports", CABLE, JACK, VIRTUAL)
_PERIOD = const(15)  # the sysex commands count idle time in these

# `#` stands for a number. Factory values that depend on it are in `factory`.
# The codes are stored in users' flash: never change one, and give a new setting the one after the highest.
SETTINGS: "dict[str, tuple[int, tuple[Any, ...], Any]]" = {
    "usb.product": (1, ("text", 1, 30), NAME),
    "usb.manufacturer": (2, ("text", 1, 30), NAME),
    "usb.vid": (3, _USB_ID, 0),
    "usb.pid": (4, _USB_ID, 0),
    "usb.in_name": (5, ("text", 0, 30), ""),
    "usb.out_name": (6, ("text", 0, 30), ""),
    "usb.cables": (7, ("or_zero", 1, 16, 1), 0),
    "usb.fold": (8, ("fold",), "all"),
    "usb.drive": (50, ("word", "writable", "read-only", "hidden"), "writable"),
    "sysex.dialect": (9, ("word", "v2", "v1"), "v2"),
    "sysex.commands": (10, ("word", "all", "usb", "none"), "all"),
    "device.autoreload": (11, _FLAG, True),
    "device.watchdog": (12, _FLAG, True),
    "device.cpu_mhz": (13, ("or_zero", 100, 250, 1), 0),
    "device.led": (14, _PIN, "LED"),
    "cable#.to": (15, _ANY_PORTS, ()),
    "cable#.slot": (16, _SLOT, 0),
    "jack#.to": (17, _ANY_PORTS, ()),
    "jack#.slot": (18, _SLOT, 0),
    "jack#.in": (19, _PIN, ""),
    "jack#.out": (20, _PIN, ""),
    "jack#.led": (21, _PIN, ""),
    "jack#.sysex_pause_ms": (51, ("whole", 0, 2000, 1), 0),
    "jack#.bytes_per_second": (52, ("or_zero", 100, 3125, 1), 0),
    "virtual#.to": (22, ("ports", CABLE, JACK), ()),
    "virtual#.slot": (23, _SLOT, 0),
    "thru.idle_seconds": (24, ("whole", 0, 127 * _PERIOD, _PERIOD), 30),
    "thru#.enabled": (25, _FLAG, False),
    "thru#.to": (26, ("ports", JACK, VIRTUAL), ()),
    "thru#.slot": (27, _SLOT, 0),
    "thru#.filter": (28, ("types",), 15),
    "slot#.pipes": (29, ("pipes", MOST_PIPES), ()),
    "clock#.run": (30, _FLAG, False),
    "clock#.bpm": (31, ("tempo", 100, 3000, 1), 1200),
    "clock#.start_stop": (32, _FLAG, False),
    "clock#.mtc": (33, _FLAG, False),
    "clock#.fps": (34, ("word", "24", "25", "29.97", "30"), "30"),
    "channel#.to": (35, ("channels", 1, 16), ()),
    "bus.enabled": (36, _FLAG, False),
    "bus.id": (37, ("whole", 4, 8, 1), 4),
    "bus.out": (38, _PIN, "GP16"),
    "bus.in": (39, ("pins", 4), ("GP17", "GP18", "GP19", "GP20")),
    "host.enabled": (40, _FLAG, False),
    "host.dp": (41, _PIN, "GP26"),
    "host.dm": (42, _PIN, "GP27"),
    "host.jacks": (43, ("whole", 1, 16, 1), 8),
    "host.firmware": (44, ("text", 0, 64), ""),
    "usb.separate_ports": (45, _FLAG, False),
    "cable#.name": (46, ("text", 0, 30), ""),
    "scenes.select": (55, _SOURCE, ""),
    "scenes.next": (56, _SOURCE, ""),
    "scenes.previous": (57, _SOURCE, ""),
    "scene#.name": (58, ("name", 40), ""),
    "scene#.from": (59, _SOURCE, ""),
    "scene#.send": (60, ("sends", 16), ()),
    "control#.from": (61, _SOURCE, ""),
    "control#.sets": (62, ("live", "target"), ""),
    "control#.range": (63, ("ends",), ()),
    "control#.mode": (64, ("word", "scale", "toggle", "up", "down"), "scale"),
}


def key_of(pattern: str, number: int) -> str:
    return pattern.replace("#", str(number))


def address_of(key: str) -> int:
    """A key as a number: its setting's code, then its table's number."""
    pattern, number = pattern_of(key)
    return SETTINGS[pattern][0] << 8 | number


def numbers_of(pattern: str) -> range:
    """The numbers that a pattern's tables have; just 0 where they have none."""
    return range(1, NUMBERED[pattern.partition("#")[0]] + 1) if "#" in pattern else range(1)


def factory_value(key: str, board_id: str) -> "Any":
    return value_of(key, board_id, lambda: SETTINGS)
