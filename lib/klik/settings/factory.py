"""A setting's factory value. Those that routes need are remembered, so `schema` may be unloaded."""

from klik.midi.port_names import CABLE, JACK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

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

_FOR_ROUTES = (
    ".to .slot .pipes .fold .filter .enabled .run .mtc .from .id .in .out .jacks .cables .idle_seconds"
    " .sets .range .mode .select .next .previous .send"
)

_known: "dict[str, Any]" = {}  # by pattern
_last = "", ("", 0)  # the key that `pattern_of` was last asked for, and the answer


def pattern_of(key: str) -> tuple[str, int]:
    """`jack2.to` as `jack#.to` and 2."""
    global _last
    dot = key.find(".")
    if not "0" <= key[dot - 1] <= "9":
        return key, 0
    if key != _last[0]:  # each string that is made costs a search of CircuitPython's table of names
        start = dot - 1
        while key[start - 1].isdigit():
            start -= 1
        digits = key[start:dot]
        _last = key, (key.replace(digits, "#", 1), int(digits))
    return _last[1]


def value_of(key: str, board_id: str, schema: "Callable[[], dict[str, Any]]") -> "Any":
    """`schema` gives the table of every setting."""
    pattern, number = pattern_of(key)
    if pattern in _STRAIGHT_TO:
        return (_STRAIGHT_TO[pattern] + number,)
    if pattern in _BY_NUMBER and number <= len(_BY_NUMBER[pattern]):
        return _BY_NUMBER[pattern][number - 1]
    if key in ("usb.vid", "usb.pid") and board_id in _USB_IDS:
        return _USB_IDS[board_id][key == "usb.pid"]
    if pattern not in _known:
        table, endings = schema(), tuple(_FOR_ROUTES.split())
        for each in (pattern,) if _known else table:
            if each == pattern or each.endswith(endings):
                _known[each] = table[each][2]
    return _known[pattern]
