"""Split the keyboard: notes from the split note up move to another channel, and may be transposed.

Controllers, the sustain pedal among them, stay on the channel that they came on.
For a pedal that reaches both sounds, start from the keyboard-split recipe.

Example: `KBSPLIT C4 2 down 12` plays channel 2 from middle C up, an octave lower.
"""

from klik.pipe import BY_NUMBER, NOTES, Channel, Modes, Note, Number, Send

ID = 0x08
HANDLES = NOTES
GOES_BY = BY_NUMBER
_SEMITONES = Number("semitones")
PARAMETERS = (
    Note("split"),
    Channel(),
    Modes("transpose", ("none",), ("up", _SEMITONES), ("down", _SEMITONES), default=0),
)


def build(send: Send, split: int, channel: int, transpose: int, semitones: int) -> Send:
    # One tuple, as a closure over more than two names allocates at every call.
    upper = (split, channel, (0, semitones, -semitones)[transpose])

    def by_note(status: int, note: int, velocity: int) -> None:
        split, channel, shift = upper
        if note < split:
            send(status, note, velocity)
        elif 0 <= note + shift < 128:
            send(status & 0xF0 | channel, note + shift, velocity)

    return by_note
