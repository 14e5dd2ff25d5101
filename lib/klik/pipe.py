"""All that a pipe imports: the kinds of message, and the kinds of parameter. See docs/pipe-api.md."""

from klik.midi.port_names import KIND_NAMES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import Any, Protocol

    from klik.toolkit.clock_counter import ClockCounter
    from klik.toolkit.delayer import Delayer as Delayer
    from klik.toolkit.key_list import KeyList as KeyList
    from klik.toolkit.parameters import Duration as Duration
    from klik.toolkit.parameters import File as File
    from klik.toolkit.parameters import ListOf as ListOf
    from klik.toolkit.parameters import MapOf as MapOf
    from klik.toolkit.parameters import Message as Message
    from klik.toolkit.parameters import Program as Program
    from klik.toolkit.scales import ROOTS as ROOTS
    from klik.toolkit.scales import SCALES as SCALES

    Send = Callable[[int, int, int], None]

    class Context(Protocol):
        """What a pipe that declares `CONTEXT = True` may ask for, while it is being built."""

        def later(self) -> Callable[[int, int, int, int], None]:
            """A function `(ms, status, first, second)` that sends a message after a delay."""

        def cancel(self) -> Callable[..., bool]:
            """A function `(status=0, first=-1)` that drops what waits for `later`, and says if any did."""

        def timer(self, callback: Callable[[], None]) -> Callable[[int], None]:
            """A function `(ms)` that has `callback` called once, after that time; or with -1, not at all."""

        def send_sysex(self) -> Callable[[bytes | bytearray], None]:
            """A function that sends a sysex of up to 64 bytes, F0 and F7 included."""

        def read_sysex(self, read: Callable[[memoryview], None]) -> None:
            """Has `read` shown each sysex of up to 64 bytes that has reached this pipe."""

        def on_change(self, change: Callable[..., None]) -> None:
            """Has `change(*values)` called when a control moves a parameter, in place of a new `build`."""

        def on_silence(self, forget: Callable[[int], None]) -> None:
            """Has `forget(channels)` called, with a bit for each, when the engine ends the pipe's notes."""

        def clock_counter(self) -> ClockCounter:
            """Counts the song's clocks, even while the pipe is bypassed or out of the scene."""

        def leave(self) -> Send:
            """Sends a message to the routes, past all further pipes."""

        def call_slot(self, slot: int, send: Send) -> Send:
            """Sends a message through another slot, then to `send`. A slot that is running is skipped."""

        def is_input(self, name: str) -> bool:
            """Whether this slot is the one of the input of that name, such as "jack2"."""

        def copy_to(self, name: str = "") -> Send:
            """Sends a message into an input, such as "jack2", or again into this one."""

        def detour(self, index: int, send: Send) -> Send:
            """Sends to `send`, but to the routes of another input of this type, counted from 0."""

        def entry_velocity(self) -> bytearray:
            """A cell whose item 0 is the velocity with which the present note-on entered this slot."""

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
SONG_POSITION = 0x400  # one of COMMON

# For GOES_BY: the one part of a message that a pipe without state looks at, and changes.
BY_NUMBER = 1  # of the note, controller or program; a number may also be given a channel
BY_VALUE = 2  # the velocity, or the value
BY_CHANNEL = 3

# What few pipes need, by the module that it is loaded from when one of them imports it.
_TOOLKIT = (
    ("klik.toolkit.parameters", "Duration File ListOf MapOf Message Program"),
    ("klik.toolkit.delayer", "Delayer"),
    ("klik.toolkit.key_list", "KeyList"),
    ("klik.toolkit.scales", "ROOTS SCALES"),
)

if not TYPE_CHECKING:

    def __getattr__(name: str) -> "Any":
        if name == "__all__":  # for `import *`, where newer MicroPythons take no refusal
            return [each for each in globals() if each[0] != "_"]
        for module, names in _TOOLKIT:
            if name in names.split():
                return getattr(__import__(module, None, None, (name,)), name)
        raise AttributeError(name)


class Number:
    """A whole number. A parameter with a default may be left out at the end."""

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
        self, name: str, *modes: "tuple[str, *tuple[Any, ...]]", default: "int | None" = None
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
    numpy: Any = ulab.numpy  # type: ignore[attr-defined, unused-ignore]  # its stubs lack much of it
    inputs = numpy.array([point[0] for point in points])
    outputs = numpy.array([point[1] for point in points])
    table = b""
    for start in 0, 32, 64, 96:  # in parts, as all 128 floats would need several large pieces of the heap
        values = numpy.interp(numpy.linspace(start, start + 31, num=32), inputs, outputs)
        # A true value lies on a half or at least 1/254 from one, so 0.002 only makes up for float error.
        table += numpy.array(numpy.floor(values + 0.502), dtype=numpy.uint8).tobytes()
    return _shared(key, table)


def velocities(send: Send, table: "Iterable[int]") -> Send:
    """A pipe that gives each note-on the velocity in a table, kept within 1 to 127."""
    new = bytes(
        old and (1 if value < 1 else 127 if value > 127 else value) for old, value in enumerate(table)
    )
    new = _shared(new, new)

    def reshape(status: int, note: int, velocity: int) -> None:
        send(status, note, new[velocity] if status & 0xF0 == 0x90 else velocity)

    return reshape
