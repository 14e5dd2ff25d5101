"""Play each note only with a given chance.

Example: `CHANCE 75` leaves out about one note in four.
"""

from random import randrange

from klik.pipe import NOTES, Number, Send

ID = 0x2D
HANDLES = NOTES
PARAMETERS = (Number("percent", 0, 100),)


def build(send: Send, percent: int) -> Send:
    def gamble(status: int, note: int, velocity: int) -> None:
        if status & 0xF0 != 0x90 or not velocity or randrange(100) < percent:
            send(status, note, velocity)

    return gamble
