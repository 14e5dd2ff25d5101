"""All that a pipe imports: the kinds of message, and the kinds of parameter. See docs/write-a-pipe.md."""

from klik.names import KIND_NAMES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import Any

    from klik.slots.context import Context as Context

    Send = Callable[[int, int, int], None]
else:
    Send = Context = object  # for annotations

# Kinds of message, for HANDLES. Combine them with |.
NOTES = 0x07  # on, off and poly pressure
CONTROLLERS = 0x08
PROGRAMS = 0x10
PRESSURE = 0x20
PITCH_BEND = 0x40
VOICE = 0x7F  # all that have a channel
SYSEX = 0x100
COMMON = 0xFE00
REALTIME = 0xFF0000
CLOCK = 0x1D0000  # clock, start, continue and stop
EVERYTHING = VOICE | SYSEX | COMMON | REALTIME


class Number:
    """One of a pipe's four bytes. One with a default may be left out at the end."""

    def __init__(self, name: str, low: int = 0, high: int = 127, default: "int | None" = None) -> None:
        self.name = name
        self.default = default
        self._low, self._high = low, high

    def _allows(self, value: int) -> bool:
        return self._low <= value <= self._high


class Choice(Number):
    """Words that stand for 0, 1, 2..., or for `values`."""

    def __init__(
        self, name: str, *words: str, values: "tuple[int, ...] | range" = (), default: "int | None" = None
    ) -> None:
        self._words = words
        self._values = tuple(values or range(len(words)))
        super().__init__(name, min(self._values), max(self._values), default)

    def _allows(self, value: int) -> bool:
        return value in self._values


class Modes(Choice):
    """A choice that decides which parameters follow: each mode is `(word, parameter, ...)`."""

    def __init__(
        self, name: str, *modes: "tuple[str, *tuple[Number, ...]]", default: "int | None" = None
    ) -> None:
        super().__init__(name, *[mode[0] for mode in modes], default=default)
        self._following = [mode[1:] for mode in modes]


class Channel(Number):
    """Written 1 to 16, given as 0 to 15; with `or_any`, the word "any" is given as 127."""

    def __init__(self, name: str = "channel", or_any: bool = False, default: "int | None" = None) -> None:
        super().__init__(name, 0, 15, default)
        self._or_any = or_any

    def _allows(self, value: int) -> bool:
        return 0 <= value <= self._high or (self._or_any and value == 127)


class Port(Channel):
    """A "cable", "jack" or "virtual" port that must exist: written from 1, given from 0."""

    def __init__(self, kind: str) -> None:
        super().__init__(kind)
        self._high = 7 if kind == "virtual" else 15
        self._kind = KIND_NAMES.index(kind) << 4


class Note(Number):
    """Written as C4, F#3 or Bb2, or as a number; middle C is C4, 60."""


class Flags(Number):
    """Words joined by +, given as a bit each; at least one."""

    def __init__(self, name: str, *words: str) -> None:
        super().__init__(name, 1, (1 << len(words)) - 1)
        self._words = words


TYPES = Flags("types", "voice", "common", "realtime", "sysex")


def kinds_of(types: int) -> int:
    """The kinds of message that a value of TYPES names."""
    return sum(kinds for bit, kinds in enumerate((VOICE, COMMON, REALTIME, SYSEX)) if types >> bit & 1)


_recent: "dict[object, bytes]" = {}  # tables, which slots with the same pipe share


def _shared(key: object, table: bytes) -> bytes:
    if len(_recent) > 7:
        _recent.clear()
    return _recent.setdefault(key, table)


def curve(*points: tuple[int, int]) -> bytes:
    """A table of 128 values on straight lines through (input, output) points; halves round up."""
    import ulab

    key = repr(points)
    if key in _recent:
        return _recent[key]
    numpy: Any = ulab.numpy  # its stubs lack much of it
    inputs = numpy.array([point[0] for point in points])
    outputs = numpy.array([point[1] for point in points])
    # A true value lies on a half or at least 1/254 from one, so 0.002 only makes up for float error.
    values = numpy.floor(numpy.interp(numpy.linspace(0, 127, num=128), inputs, outputs) + 0.502)
    return _shared(key, bytes(numpy.array(values, dtype=numpy.uint8).tobytes()))


def velocities(send: Send, table: "Iterable[int]") -> Send:
    """A pipe that gives each note-on the velocity in a table, kept within 1 to 127."""
    new = bytes(
        old and (1 if value < 1 else 127 if value > 127 else value) for old, value in enumerate(table)
    )
    new = _shared(new, new)

    def reshape(status: int, note: int, velocity: int) -> None:
        send(status, note, new[velocity] if status & 0xF0 == 0x90 else velocity)

    return reshape
