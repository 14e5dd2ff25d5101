"""Renumber a controller, keep or drop a range of controllers, or turn one upside down.

Example: `CCCHANG map 1 74` makes the modulation wheel move a filter.
"""

from klik.pipe import BY_NUMBER, CONTROLLERS, Modes, Number, Send

ID = 0x04
HANDLES = CONTROLLERS
_RANGE = (Number("from"), Number("to"))
PARAMETERS = (
    Modes(
        "mode",
        ("map",) + _RANGE,
        ("include",) + _RANGE,
        ("exclude",) + _RANGE,
        ("invert", Number("controller")),
    ),
)
_MAP, _INCLUDE, _EXCLUDE, _INVERT = range(4)
_DROPPED = 128


def _part(mode: int, first: int, second: int) -> int:
    return BY_NUMBER if mode != _INVERT else 0


GOES_BY = _part


def check(mode: int, first: int, second: int) -> None:
    if mode in (_INCLUDE, _EXCLUDE) and first > second:
        raise ValueError("put the lower controller first")


def build(send: Send, mode: int, first: int, second: int) -> Send:
    def invert(status: int, controller: int, value: int) -> None:
        send(status, controller, 127 - value if controller == first else value)

    if mode == _INVERT:
        return invert
    if mode == _MAP:
        numbers = bytes(second if old == first else old for old in range(128))
    else:
        numbers = bytes(
            old if (first <= old <= second) == (mode == _INCLUDE) else _DROPPED for old in range(128)
        )

    def renumber(status: int, controller: int, value: int) -> None:
        if numbers[controller] != _DROPPED:
            send(status, numbers[controller], value)

    return renumber
