"""Snap notes to a scale. A note midway between two goes down.

Example: `SCALE D dorian` leaves no wrong key in D dorian.
"""

from klik.pipe import NOTES, ROOTS, SCALES, Choice, Send

ID = 0x22
HANDLES = NOTES
PARAMETERS = (
    Choice("root", *[name for name, _ in ROOTS], values=tuple(root for _, root in ROOTS)),
    Choice("scale", *[name for name, _ in SCALES]),
    Choice("snap", "nearest", "down", "up", default=0),
)
_TRIES = ((0, -1, 1, -2, 2, -3, 3), (0, -1, -2, -3, 1, 2, 3), (0, 1, 2, 3, -1, -2, -3))


def build(send: Send, root: int, scale: int, direction: int) -> Send:
    steps = SCALES[scale][1]
    notes = bytearray(128)
    for note in range(128):
        for shift in _TRIES[direction]:
            if 0 <= note + shift < 128 and steps[(note + shift - root) % 12] == "x":
                notes[note] = note + shift
                break

    def snap(status: int, note: int, velocity: int) -> None:
        send(status, notes[note], velocity)

    return snap
