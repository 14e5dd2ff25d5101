"""Turn notes into other notes, or drop them. Notes that are not listed pass.

Write a note as its name or its number: C2 and 36 are the same. Notes on every channel are mapped.

Example: `NOTEMAP C2=D2 38=40 F#2=none` moves two drum pads to other sounds, and mutes a third.
"""

from klik.pipe import BY_NUMBER, NOTES, MapOf, Note, Send

ID = 0x28
HANDLES = NOTES
GOES_BY = BY_NUMBER
PARAMETERS = (MapOf("pairs", Note("from"), Note("to"), or_none=True),)

_DROPPED = 128


def build(send: Send, pairs: "tuple[tuple[int, int | None], ...]") -> Send:
    notes = bytearray(range(128))
    for old, new in pairs:
        notes[old] = _DROPPED if new is None else new

    def remap(status: int, note: int, velocity: int) -> None:
        if notes[note] != _DROPPED:
            send(status, notes[note], velocity)

    return remap
