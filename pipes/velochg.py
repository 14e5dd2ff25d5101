"""Keep or drop notes by velocity, or fix, raise, lower or halve it.

A new velocity is kept within 1 to 127, and note offs pass unchanged.

Example: `VELOCHG fixed 100` plays every note at velocity 100.
"""

from klik.pipe import BY_VALUE, NOTES, Modes, Number, Send, velocities

ID = 0x03
HANDLES = NOTES
_RANGE = (Number("from"), Number("to"))
PARAMETERS = (
    Modes(
        "mode",
        ("include",) + _RANGE,
        ("exclude",) + _RANGE,
        ("fixed", Number("velocity")),
        ("add", Number("amount")),
        ("sub", Number("amount")),
        ("half",),
    ),
)


def _part(mode: int, first: int, second: int) -> int:
    return BY_VALUE if mode >= 2 else 0


GOES_BY = _part


def check(mode: int, first: int, second: int) -> None:
    if mode < 2 and first > second:
        raise ValueError("put the lower velocity first")


def build(send: Send, mode: int, first: int, second: int) -> Send:
    if mode >= 2:
        return velocities(send, ((first, old + first, old - first, old // 2)[mode - 2] for old in range(128)))
    passes = bytes(not old or (first <= old <= second) != mode for old in range(128))

    def by_velocity(status: int, note: int, velocity: int) -> None:
        if passes[velocity] or status & 0xF0 != 0x90:
            send(status, note, velocity)

    return by_velocity
