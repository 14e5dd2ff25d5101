"""What a player can hold, and the message that lets go of it.

Notes are keys 0 to 127. Each control that has a rest position counts as a further key, which is held
while the control is away from rest: the sustain, sostenuto, soft and hold pedals, pitch bend and
channel pressure.
"""

from array import array

from micropython import const

from klik.midi import (
    BEND,
    CENTRE,
    CHANNEL_PRESSURE,
    CONTROL_CHANGE,
    LAST_PEDAL_CONTROLLER,
    NOTE_OFF,
    NOTE_ON,
    POLY_PRESSURE,
    PROGRAM_CHANGE,
    SUSTAIN_CONTROLLER,
    SYSEX_START,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import TypeVar

    Owner = TypeVar("Owner")
    KeySet = array[int]
    """For each key, a bit for each channel."""

NO_KEY = const(-1)
SUSTAIN_KEY = const(128)  # the first that is no note
BEND_KEY = const(132)
PRESSURE_KEY = const(133)
KEYS = const(134)

PEDAL_CONTROLLERS = b"\x40\x42\x43\x45"
_PEDAL_KEYS = (SUSTAIN_KEY, NO_KEY, SUSTAIN_KEY + 1, SUSTAIN_KEY + 2, NO_KEY, SUSTAIN_KEY + 3)


def new_key_set() -> "KeySet":
    return array("H", bytes(2 * KEYS))


NO_KEYS = new_key_set()
"""Never written to. Comparing with it is the quick way to find that a set is empty."""


def key_of(status: int, first: int) -> int:
    """The key that a message holds or lets go of, or NO_KEY."""
    if status < POLY_PRESSURE:
        return first
    if status < PROGRAM_CHANGE:
        is_pedal = status >= CONTROL_CHANGE and SUSTAIN_CONTROLLER <= first <= LAST_PEDAL_CONTROLLER
        return _PEDAL_KEYS[first - SUSTAIN_CONTROLLER] if is_pedal else NO_KEY
    if not CHANNEL_PRESSURE <= status < SYSEX_START:
        return NO_KEY
    return PRESSURE_KEY if status < BEND else BEND_KEY


def has_key(keys: "KeySet", status: int, first: int) -> bool:
    """Whether a message's key is in a set."""
    key = key_of(status, first)
    return key != NO_KEY and keys[key] >> (status & 15) & 1 == 1


def holds(status: int, first: int, second: int) -> bool:
    """Whether a message that has a key leaves it held."""
    if status < CHANNEL_PRESSURE:
        return status >= NOTE_ON and second > 0
    return first > 0 or (status >= BEND and second != CENTRE)


def is_release(status: int, first: int, second: int) -> bool:
    """Whether losing this message could leave something sounding. A pedal lets go at half its travel."""
    if key_of(status, first) == NO_KEY:
        return False
    return second < CENTRE if status & 0xF0 == CONTROL_CHANGE else not holds(status, first, second)


def release_of(key: int) -> int:
    """A note off, or a control's rest position, on the first channel: status << 16 | first << 8 | second."""
    if key < SUSTAIN_KEY:
        return NOTE_OFF << 16 | key << 8
    if key < BEND_KEY:
        return CONTROL_CHANGE << 16 | PEDAL_CONTROLLERS[key - SUSTAIN_KEY] << 8
    return BEND << 16 | CENTRE if key == BEND_KEY else CHANNEL_PRESSURE << 16


def each_key(keys: "KeySet", act: "Callable[[Owner, int, int], None]", owner: "Owner") -> None:
    """Call `act(owner, channel, key)` for all in a set, which may shrink. A bound method would allocate."""
    if keys == NO_KEYS:
        return
    key = 0
    for channels in keys:
        if channels:
            channel = 0
            while channels:
                if channels & 1:
                    act(owner, channel, key)
                channels >>= 1
                channel += 1
        key += 1  # noqa: SIM113 (`enumerate` would allocate)
