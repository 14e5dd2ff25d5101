"""Split by velocity: notes struck at least this hard move to another channel, and may change velocity.

The note off and the note's own aftertouch follow it there.

Example: `VLSPLIT 100 2` sends hard notes to channel 2.
"""

from klik.pipe import NOTES, Channel, Modes, Number, Send

ID = 0x09
HANDLES = NOTES
PARAMETERS = (
    Number("split"),
    Channel(),
    Modes(
        "velocity",
        ("same",),
        ("fixed", Number("value")),
        ("add", Number("amount")),
        ("sub", Number("amount")),
        default=0,
    ),
)


def build(send: Send, split: int, channel: int, mode: int, amount: int) -> Send:
    # One tuple, as a closure over more than two names allocates at every call.
    hard = (max(split, 1), 0x90 | channel, mode != 1, (0, amount, amount, -amount)[mode])

    def by_velocity(status: int, note: int, velocity: int) -> None:
        split, hard_status, relative, amount = hard
        if status & 0xF0 == 0x90 and velocity >= split:
            status = hard_status
            velocity = velocity + amount if relative else amount
            velocity = 1 if velocity < 1 else 127 if velocity > 127 else velocity
        send(status, note, velocity)

    return by_velocity
