"""Transpose notes. A note pushed out of range is dropped.

Example: `NOTECHG up 12` plays an octave higher.
"""

from klik.pipe import BY_NUMBER, NOTES, Choice, Number, Send

ID = 0x01
HANDLES = NOTES
GOES_BY = BY_NUMBER
PARAMETERS = (Choice("direction", "up", "down"), Number("semitones", 0, 127))


def build(send: Send, direction: int, semitones: int) -> Send:
    shift = -semitones if direction else semitones

    def transpose(status: int, note: int, velocity: int) -> None:
        note += shift
        if 0 <= note < 128:
            send(status, note, velocity)

    return transpose
