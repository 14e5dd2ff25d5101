"""Stretch one range of values onto another, in either direction. A value outside the first is limited to it.

To limit and nothing more, give the same range twice. Bend and a pair of controllers have 14 bits: a pair is
a controller from 0 to 31, with its fine part 32 above it. A velocity stays within 1 to 127.
Here `pressure` is channel aftertouch, and `poly-pressure` is polyphonic aftertouch.

Example: `RESCALE bend -8192 8191 -4096 4095` halves the range of the pitch wheel.
"""

from klik.midi import KIND
from klik.pipe import BY_NUMBER, BY_VALUE, Context, Modes, Number, Send


def _mode(word: str, low: int, high: int, *before: Number) -> "tuple[str, *tuple[Number, ...]]":
    ends = tuple(Number(name, low, high) for name in ("from-low", "from-high", "to-low", "to-high"))
    return (word,) + before + ends  # type: ignore[return-value]


ID = 0x33
CONTEXT = True
PARAMETERS = (
    Modes(
        "kind",
        _mode("velocity", 0, 127),
        _mode("poly-pressure", 0, 127),
        _mode("pressure", 0, 127),
        _mode("program", 1, 128),
        _mode("bend", -8192, 8191),
        _mode("cc", 0, 127, Number("controller")),
        _mode("cc-pair", 0, 16383, Number("controller", 0, 31)),
    ),
)

_VELOCITY, _POLY_PRESSURE, _PRESSURE, _PROGRAM, _BEND, _CC, _PAIR = range(7)
_STATUSES = b"\x90\xa0\xd0\xc0\xe0\xb0\xb0"
_CENTRE = 8192
_FINE = 32  # from a controller to its fine part


# A controller's modes have five values, and the others four. `*values` would allocate at a knob's every move.
def check(kind: int, one: int, two: int, three: int, four: int, five: int) -> None:
    if two >= three if kind >= _CC else one >= two:
        raise ValueError("from-low must be below from-high; to turn values over, swap the last two")


def _kinds(kind: int, one: int, two: int, three: int, four: int, five: int) -> int:
    return 1 << KIND[_STATUSES[kind]]


def _part(kind: int, *values: int) -> int:
    return BY_VALUE if kind <= _POLY_PRESSURE else BY_NUMBER if kind == _PROGRAM else 0


HANDLES, GOES_BY = _kinds, _part


class _Rescaler:
    def __init__(self, send: Send) -> None:
        self._send = send
        self._coarse_in, self._coarse_out = bytearray(16), bytearray(b"\xff" * 16)  # of a pair, by channel

    def change(self, kind: int, one: int, two: int, three: int, four: int, five: int) -> None:
        self._kind, self._controller = kind, one
        if kind >= _CC:
            self._low, self._high = two, three
            self._at_low, self._at_high = four, five
        else:
            self._low, self._high = one, two
            self._at_low, self._at_high = three, four

    def handle(self, status: int, first: int, second: int) -> None:
        kind = self._kind
        if kind == _VELOCITY:
            second = second and (self._scaled(second) or 1)
        elif kind == _POLY_PRESSURE or (kind == _CC and first == self._controller):
            second = self._scaled(second)
        elif kind == _PRESSURE:
            first = self._scaled(first)
        elif kind == _PROGRAM:
            first = self._scaled(first + 1) - 1
        elif kind == _BEND:
            played = (second << 7 | first) - _CENTRE
            bend = self._scaled(played)
            bend = _CENTRE + (bend if played or abs(bend) > 1 else 0)  # the two halves differ by one
            first, second = bend & 0x7F, bend >> 7
        elif kind == _PAIR and first & ~_FINE == self._controller:
            second = self._pair(status, first >= _FINE, second)
        self._send(status, first, second)

    def _pair(self, status: int, is_fine: bool, byte: int) -> int:
        channel = status & 15
        if not is_fine:
            self._coarse_in[channel] = byte
        value = self._scaled(self._coarse_in[channel] << 7 | byte * is_fine)
        if is_fine and value >> 7 != self._coarse_out[channel]:
            self._send(status, self._controller, value >> 7)
        self._coarse_out[channel] = value >> 7
        return value & 0x7F if is_fine else value >> 7

    def _scaled(self, value: int) -> int:
        span, rise = self._high - self._low, self._at_high - self._at_low
        return self._at_low + (2 * min(max(value - self._low, 0), span) * rise + span) // (2 * span)


def build(send: Send, context: "Context | None", *values: int) -> Send:
    rescaler = _Rescaler(send)
    rescaler.change(*values)
    if context:  # there is none while tables are worked out
        context.on_change(rescaler.change)
    return rescaler.handle
