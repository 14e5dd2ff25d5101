"""Play in the tuning of a Scala file on the drive, by sending a pitch bend before each note.

The root key keeps its pitch, and each key above it takes the scale's next degree. Give the bend range that
the synth is set to, in semitones. The wheel is added to the tuning. A bend moves a whole channel, so for
chords put DISPATCH before this pipe. The file's name is kept in lower case, which the drive does not mind.

Example: `TUNING just.scl D4` plays the scale in just.scl from D.
"""

from math import log

from klik.pipe import NOTES, PITCH_BEND, Context, File, Note, Number, Send

ID = 0x35
HANDLES = NOTES | PITCH_BEND
CONTEXT = True
PARAMETERS = (File("file", ".scl"), Note("root", default=60), Number("bend-range", 1, 48, default=2))
_SENDS_MANY = True

_SEMITONE = 4096  # pitches are whole numbers of such parts
_CENTRE = 8192
_LARGEST_FILE = 8192


def _pitch(word: str) -> int:
    """Scala writes cents with a point, and else a ratio."""
    above, _, below = word.partition("/")
    semitones = float(word) / 100 if "." in word else 12 * log(int(above) / int(below or 1)) / log(2)
    if not -128 < semitones < 128:
        raise ValueError
    return round(semitones * _SEMITONE)


def _read(path: str) -> list[int]:
    """The pitch of each degree, from the root's 0 to the one at which the scale repeats."""
    try:
        with open(path, "rb") as file:
            size = file.seek(0, 2)
            file.seek(0)
            data = file.read(min(size, _LARGEST_FILE) + 1)  # it takes as much memory as it is asked for
    except OSError:
        raise ValueError("there is no %s on the drive: copy it there" % path[1:])
    lines = data.replace(b"\xef\xbb\xbf", b"").replace(b"\r\n", b"\n").replace(b"\r", b"\n").split(b"\n")
    after_title = [line for line in lines if not line.lstrip().startswith(b"!")][1:]
    try:
        words = [line.split(b"!")[0].split()[0] for line in after_title if line.strip()]
        count = int(str(words[0], "utf-8"))
        pitches = words[1 : count + 1]
        if 0 < count == len(pitches) and len(data) <= _LARGEST_FILE:
            return [0] + [_pitch(str(word, "utf-8")) for word in pitches]
    except (ValueError, IndexError, ArithmeticError):
        pass
    raise ValueError("%s is no Scala scale of up to 8 KB: it needs a title, a count and pitches" % path[1:])


def remark(path: str, root: int, bend_range: int) -> None:
    _read(path)


class _Tuner:
    def __init__(self, send: Send, degrees: list[int], root: int, bend_range: int) -> None:
        self._send = send
        self._degrees = degrees
        self._root, self._bend_range = root, bend_range
        self._wheels, self._offsets = [_CENTRE] * 16, [0] * 16  # by channel

    def change(self, path: str, root: int, bend_range: int) -> None:
        self._root, self._bend_range = root, bend_range

    def handle(self, status: int, first: int, second: int) -> None:
        channel = status & 15
        if status >= 0xE0:
            self._wheels[channel] = second << 7 | first
            self._bend(channel)
            return
        degrees, steps = self._degrees, first - self._root
        size = len(degrees) - 1
        pitch = self._root * _SEMITONE + steps // size * degrees[size] + degrees[steps % size]
        note = (pitch + _SEMITONE // 2) // _SEMITONE
        if 0 <= note < 128:
            if status & 0xF0 == 0x90 and second:
                self._offsets[channel] = (pitch - note * _SEMITONE) * _CENTRE // _SEMITONE // self._bend_range
                self._bend(channel)
            self._send(status, note, second)

    def _bend(self, channel: int) -> None:
        bend = min(max(self._wheels[channel] + self._offsets[channel], 0), 2 * _CENTRE - 1)
        self._send(0xE0 | channel, bend & 0x7F, bend >> 7)


def build(send: Send, context: Context, path: str, root: int, bend_range: int) -> Send:
    try:
        degrees = _read(path)
    except ValueError:  # its remark has said so
        degrees = [0, _SEMITONE]
    tuner = _Tuner(send, degrees, root, bend_range)
    context.on_change(tuner.change)
    return tuner.handle
