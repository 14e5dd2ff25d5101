"""Make notes louder or softer by where they lie on the keyboard.

Each pair gives a key and a percentage of the velocity. Between two keys it runs in a straight line, and
beyond the outermost it stays level. A velocity stays within 1 to 127.

Example: `KEYVEL C2=120 C4=100 C6=70` strengthens the bass and tames the treble.
"""

from klik.pipe import NOTES, MapOf, Note, Number, Send, curve

ID = 0x34
HANDLES = NOTES
PARAMETERS = (MapOf("pairs", Note("key"), Number("percent", 0, 250)),)


def build(send: Send, pairs: tuple[tuple[int, int], ...]) -> Send:
    points = sorted(pairs)
    percents = curve(*[(-1, points[0][1])] + points + [(128, points[-1][1])])

    def weigh(status: int, note: int, velocity: int) -> None:
        if status & 0xF0 == 0x90 and velocity:
            velocity = min(max((velocity * percents[note] + 50) // 100, 1), 127)
        send(status, note, velocity)

    return weigh
