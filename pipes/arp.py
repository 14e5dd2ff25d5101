"""Play the held notes one after another, in time with the MIDI clock that reaches this slot.

With no clock it is silent. To use one of CircuitKlik's own clocks, give this slot to that clock's
virtual port, and route the keyboard there. Start begins the pattern again, and Stop ends the note that is
sounding. After Song Position or Continue, it comes back in on the song's beat.

It holds up to 16 keys. The gate is how much of a step each note lasts. Swing is how much of two steps the
first takes: 50 is straight, and 67 is a shuffle. Both are rounded to the nearest MIDI clock.

Example: `ARP up-down 1/8 2` runs up and down two octaves in eighth notes.
"""

from random import randrange

from klik.pipe import CLOCK, NOTES, SONG_POSITION, Choice, Context, Number, Send

ID = 0x26
HANDLES = NOTES | CLOCK | SONG_POSITION
CONTEXT = True
PARAMETERS = (
    Choice("order", "up", "down", "up-down", "played", "random"),
    Choice(
        "step",
        "1/4",
        "1/4t",
        "1/8",
        "1/8t",
        "1/16",
        "1/16t",
        "1/32",
        values=(24, 16, 12, 8, 6, 4, 3),
        default=6,
    ),
    Number("octaves", 1, 4, default=1),
    Number("gate-percent", 1, 100, default=50),
    Number("swing-percent", 50, 75, default=50),
)
_SENDS_MANY = True

_DOWN, _UP_DOWN, _PLAYED, _RANDOM = 1, 2, 3, 4
_MOST_KEYS = 16


class _Arpeggiator:
    def __init__(self, send: Send, context: Context) -> None:
        self._send = send
        self._later = context.later()
        # Each key is note << 11 | channel << 7 | velocity.
        self._played, self._rising = [0] * _MOST_KEYS, [0] * _MOST_KEYS
        self._count = 0
        self._counter = context.clock_counter()
        self._position = 0
        self._sounding = -1  # note << 4 | channel

    def change(self, order: int, step: int, octaves: int, gate: int, swing: int) -> None:
        self._order = order
        self._two_steps, self._octaves = 2 * step, octaves
        self._offbeat = offbeat = (2 * step * swing + 50) // 100
        self._gate = max(1, (offbeat * gate + 50) // 100)
        self._offbeat_gate = offbeat + max(1, ((2 * step - offbeat) * gate + 50) // 100)

    def handle(self, status: int, note: int, velocity: int) -> None:
        if status < 0xA0:
            self._lift(self._played, note << 4 | status & 15)
            self._count = self._lift(self._rising, note << 4 | status & 15)
            if status >= 0x90 and velocity:
                self._press(note << 11 | (status & 15) << 7 | velocity)
            elif not self._count:
                self._end_note()
                self._position = 0
        elif status > 0xF0:
            self._send(status, note, velocity)
            clocks = self._counter.follow(status, note, velocity)
            if clocks >= 0:
                self._advance(clocks % self._two_steps)
            elif status == 0xFA or status == 0xFC:
                self._end_note()
                if status == 0xFA:
                    self._position = 0

    def _press(self, key: int) -> None:
        keys, at = self._rising, self._count
        if at < _MOST_KEYS:
            self._played[at] = key
            while at and keys[at - 1] > key:
                keys[at] = keys[at - 1]
                at -= 1
            keys[at] = key
            self._count += 1

    def _lift(self, keys: list[int], name: int) -> int:
        """Returns how many are left."""
        kept = 0
        for at in range(self._count):
            if keys[at] >> 7 != name:
                keys[kept] = keys[at]
                kept += 1
        return kept

    def _advance(self, tick: int) -> None:
        is_step = tick == 0 or tick == self._offbeat
        if is_step or tick == self._gate or tick == self._offbeat_gate:
            self._end_note()
        if is_step and self._count:
            self._next_note()

    def _next_note(self) -> None:
        length = self._count * self._octaves
        cycle = 2 * length - 2 if self._order == _UP_DOWN and length > 1 else length
        at = self._position % cycle
        self._position = at + 1
        if self._order == _RANDOM:
            at = randrange(length)
        elif self._order == _DOWN:
            at = length - 1 - at
        elif at >= length:
            at = cycle - at
        key = (self._played if self._order == _PLAYED else self._rising)[at % self._count]
        note = (key >> 11) + at // self._count * 12
        if note < 128:
            self._sounding = note << 4 | key >> 7 & 15
            self._later(0, 0x90 | key >> 7 & 15, note, key & 127)

    def _end_note(self) -> None:
        if self._sounding >= 0:
            self._later(0, 0x80 | self._sounding & 15, self._sounding >> 4, 0)
            self._sounding = -1


def build(send: Send, context: Context, *values: int) -> Send:
    arpeggiator = _Arpeggiator(send, context)
    arpeggiator.change(*values)
    context.on_change(arpeggiator.change)
    return arpeggiator.handle
