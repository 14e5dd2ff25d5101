"""Play a chord on each note. An inversion moves the lowest notes up an octave.

Example: `CHORD minor 1` plays a minor chord in its first inversion.
"""

from klik.pipe import NOTES, Choice, Number, Send

ID = 0x23
HANDLES = NOTES
_CHORDS = (
    ("major", (0, 4, 7)),
    ("minor", (0, 3, 7)),
    ("diminished", (0, 3, 6)),
    ("augmented", (0, 4, 8)),
    ("sus2", (0, 2, 7)),
    ("sus4", (0, 5, 7)),
    ("seventh", (0, 4, 7, 10)),
    ("major7", (0, 4, 7, 11)),
    ("minor7", (0, 3, 7, 10)),
    ("fifth", (0, 7)),
    ("octave", (0, 12)),
)
PARAMETERS = (Choice("chord", *[name for name, _ in _CHORDS]), Number("inversion", 0, 3, default=0))
_SENDS_MANY = True


def build(send: Send, chord: int, inversion: int) -> Send:
    intervals = list(_CHORDS[chord][1])
    for _ in range(inversion):
        raised = intervals[0] + 12
        intervals = sorted(intervals[1:] + [raised + 12 if raised in intervals else raised])

    def play(status: int, note: int, velocity: int) -> None:
        for interval in intervals:
            if note + interval < 128:
                send(status, note + interval, velocity)

    return play
