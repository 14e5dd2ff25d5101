"""Add notes above or below each note: by semitones, or by steps of a scale.

In a scale, 2 steps are a third and 4 a fifth. A note outside the scale is given the harmony of the scale's
next note down.

Example: `HARMONY in C major 2 4` plays the triad of C major that stands on each note.
"""

from klik.pipe import NOTES, ROOTS, SCALES, Choice, ListOf, Modes, Number, Send

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

ID = 0x31
HANDLES = NOTES
_ROOT = Choice("root", *[name for name, _ in ROOTS], values=tuple(root for _, root in ROOTS))
_SCALE = Choice("scale", *[name for name, _ in SCALES])
PARAMETERS = (
    Modes(
        "by",
        ("semitones", ListOf("intervals", Number("interval", -48, 48), 8)),
        ("in", _ROOT, _SCALE, ListOf("steps", Number("step", -28, 28), 8)),
    ),
)
_SENDS_MANY = True


def _in_scale(key: int, root: int, pattern: str, steps: tuple[int, ...]) -> list[int]:
    """The semitones from a key to its harmony."""
    degrees = [semitones for semitones in range(12) if pattern[semitones] == "x"]
    played, size = (key - root) % 12, len(degrees)
    degree = len([each for each in degrees if each <= played]) - 1
    return [degrees[(degree + step) % size] + (degree + step) // size * 12 - played for step in steps if step]


def build(send: Send, in_scale: int, first: "Any", scale: int, steps: "Any") -> Send:
    if in_scale:
        added = [_in_scale(key, first, SCALES[scale][1], steps) for key in range(12)]
    else:
        added = [first] * 12
    chords = [[0] + sorted(set(intervals) - {0}) for intervals in added]

    def play(status: int, note: int, velocity: int) -> None:
        for interval in chords[note % 12]:
            if 0 <= note + interval < 128:
                send(status, note + interval, velocity)

    return play
