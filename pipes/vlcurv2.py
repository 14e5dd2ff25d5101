"""One straight piece of a velocity curve.

It looks at the velocity with which the note entered the slot, so several in a slot make one curve.

Example: `VLCURV2 0 30 64 64` lifts the softest notes to at least 30.
"""

from klik.pipe import NOTES, Context, Number, Send, curve

ID = 0x0B
HANDLES = NOTES
CONTEXT = True
PARAMETERS = (Number("from-in"), Number("from-out"), Number("to-in"), Number("to-out"))


def check(from_in: int, from_out: int, to_in: int, to_out: int) -> None:
    if from_in > to_in:
        raise ValueError("put the point with the lower input first")


def build(send: Send, context: Context, from_in: int, from_out: int, to_in: int, to_out: int) -> Send:
    line = curve((from_in, from_out), (to_in, to_out)) if from_in < to_in else bytes([from_out] * 128)
    outputs = bytes(max(line[old], 1) if from_in <= old <= to_in else 0 for old in range(128))
    # One tuple, as a closure over more than two names allocates at every call.
    piece = (outputs, context.entry_velocity())

    def reshape(status: int, note: int, velocity: int) -> None:
        if velocity and status & 0xF0 == 0x90:
            outputs, entered = piece
            velocity = outputs[entered[0]] or velocity
        send(status, note, velocity)

    return reshape
