"""Snap notes to a scale. A note midway between two goes down."""

from klik.pipe import NOTES, Choice, Send

ID = 0x22
HANDLES = NOTES
# One character for each semitone above the root.
_SCALES = (
    ("major", "x.x.xx.x.x.x"),
    ("minor", "x.xx.x.xx.x."),
    ("harmonic-minor", "x.xx.x.xx..x"),
    ("melodic-minor", "x.xx.x.x.x.x"),
    ("dorian", "x.xx.x.x.xx."),
    ("phrygian", "xx.x.x.xx.x."),
    ("lydian", "x.x.x.xx.x.x"),
    ("mixolydian", "x.x.xx.x.xx."),
    ("locrian", "xx.x.xx.x.x."),
    ("pentatonic", "x.x.x..x.x.."),
    ("minor-pentatonic", "x..x.x.x..x."),
    ("blues", "x..x.xxx..x."),
    ("whole-tone", "x.x.x.x.x.x."),
)
_ROOTS = "C C# D D# E F F# G G# A A# B Db Eb Gb Ab Bb"
PARAMETERS = (
    Choice("root", *_ROOTS.split(), values=tuple(range(12)) + (1, 3, 6, 8, 10)),
    Choice("scale", *[name for name, _ in _SCALES]),
    Choice("snap", "nearest", "down", "up", default=0),
)
_TRIES = ((0, -1, 1, -2, 2, -3, 3), (0, -1, -2, -3, 1, 2, 3), (0, 1, 2, 3, -1, -2, -3))


def build(send: Send, root: int, scale: int, direction: int) -> Send:
    steps = _SCALES[scale][1]
    notes = bytearray(128)
    for note in range(128):
        for shift in _TRIES[direction]:
            if 0 <= note + shift < 128 and steps[(note + shift - root) % 12] == "x":
                notes[note] = note + shift
                break

    def snap(status: int, note: int, velocity: int) -> None:
        send(status, notes[note], velocity)

    return snap
