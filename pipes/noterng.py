"""Keep only the notes inside a range, or only those outside it. Both ends are inside.

Example: `NOTERNG C2 B3` keeps the two octaves below middle C.
"""

from klik.pipe import BY_NUMBER, NOTES, Choice, Note, Send

ID = 0x20
HANDLES = NOTES
GOES_BY = BY_NUMBER
PARAMETERS = (Note("from"), Note("to"), Choice("keep", "inside", "outside", default=0))


def check(low: int, high: int, outside: int) -> None:
    if low > high:
        raise ValueError("put the lower note first")


def build(send: Send, low: int, high: int, outside: int) -> Send:
    kept = bytes((low <= note <= high) != outside for note in range(128))

    def by_note(status: int, note: int, velocity: int) -> None:
        if kept[note]:
            send(status, note, velocity)

    return by_note
