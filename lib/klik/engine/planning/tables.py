"""Works a slot out into tables, so that its channel messages can go as quickly as on a plain route.

Each of its pipes has declared the one part of a message that it goes by. The pipe is played every value
of that part, and what it makes of them is laid over the tables so far. `ports.route` has their form.
Tables remember nothing, so they are refused wherever the dispatcher's memory would make a difference.
"""

from micropython import const

from klik.engine.ports.route import IS_TRACKED
from klik.midi import (
    BEND,
    CHANNEL_PRESSURE,
    CONTROL_CHANGE,
    KIND,
    NOTE_OFF,
    NOTE_ON,
    POLY_PRESSURE,
    SYSEX_START,
)
from klik.pipe import BY_CHANNEL, BY_NUMBER

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from klik.engine.ports.route import KindTable, Tables
    from klik.engine.slots.chain import Entries
    from klik.plugins.declaration import Pipe, Values

_SAME = bytes(range(128))
_NO_ZONES = bytes(128)
_DROPPED = bytes(16)
_MOST_ZONES = const(16)
_MIDDLE_C = const(60 << 8)  # as the first data byte of a probe's message


class _UnsuitableError(Exception):
    """A pipe does more than tables can."""


def work_out(entries: "Entries") -> "Generator[None, None, Tables | None]":
    kinds = [_Kind(status) for status in range(NOTE_OFF, SYSEX_START, 16)]
    try:
        for pipe, values, _ in entries:
            handled = [kind for kind in kinds if pipe.handles(values) >> KIND[kind.status] & 1]
            if handled:
                probe, part = _Probe(pipe, values), pipe.goes_by(values)
                for kind in handled:
                    kind.apply(probe, part)
                    yield
    except (Exception, SystemExit):  # a pipe's own fault is reported when a message meets it
        return None
    if not _needs_no_memory(kinds):
        return None
    yield
    shared: dict[bytes, bytes] = {}
    return tuple(kind.table(shared) for kind in kinds)


class _Probe:
    """Plays messages into a pipe. Each is one number, with a byte for its status and for each data byte."""

    def __init__(self, pipe: "Pipe", values: "Values") -> None:
        self._sent: list[int] = []
        note = self._sent.append

        def take(status: int, first: int, second: int) -> None:
            note(-1 if (first | second) >> 7 else status << 16 | first << 8 | second)

        self._handle = pipe.build(take, None, values)

    def play(self, start: int, step: int, count: int, may_change: int) -> list[int]:
        """What the pipe makes of each of a row of messages, or 0. It may change only these bits."""
        handle, sent, must_stay = self._handle, self._sent, ~may_change
        results = [0] * count
        for at in range(count):
            message = start + at * step
            handle(message >> 16, message >> 8 & 0x7F, message & 0x7F)
            if sent:
                result = results[at] = sent.pop()
                if sent or (result ^ message) & must_stay:
                    raise _UnsuitableError
        return results


class _Kind:
    """What the pipes so far make of one kind of message."""

    def __init__(self, status: int) -> None:
        self.status = status
        self.zones = _NO_ZONES  # by first byte
        self.rows = [bytes(range(status, status + 16))]  # by zone: each channel's new status
        self.firsts = self.seconds = _SAME

    def apply(self, probe: _Probe, part: int) -> None:
        status = self.status << 16
        second = 0 if self.status & 0xE0 == 0xC0 else 64
        if part == BY_CHANNEL:
            results = probe.play(status | _MIDDLE_C | second, 0x10000, 16, 0xF0000)
            self.rows = [bytes([old and results[old & 15] >> 16 for old in row]) for row in self.rows]
        elif part == BY_NUMBER:
            lows = probe.play(status | second, 0x100, 128, 0xF7F00)
            self._apply_by_number(lows, probe.play(status | 0xF0000 | second, 0x100, 128, 0xF7F00))
        elif second:
            results = probe.play(status | _MIDDLE_C, 1, 128, 0x7F)
            if not all(results):
                raise _UnsuitableError
            self.seconds = bytes([results[value] & 0x7F for value in self.seconds])
        else:
            raise _UnsuitableError

    def table(self, shared: dict[bytes, bytes]) -> "KindTable":
        rows = list(set(self.rows))
        starts = [16 * rows.index(row) for row in self.rows]
        zones = bytes([starts[zone] for zone in self.zones]) if len(rows) > 1 else _NO_ZONES
        parts = [shared.setdefault(part, part) for part in (zones, self.firsts, self.seconds)]
        return parts[0], b"".join(rows), parts[1], parts[2]

    def _apply_by_number(self, lows: list[int], highs: list[int]) -> None:
        """The lowest and the highest channel show whether a number keeps its channel, or is given one."""
        firsts, zones = bytearray(128), bytearray(128)
        rows: list[bytes] = []
        last = None
        for played in range(128):
            number = self.firsts[played]
            low, high, row = lows[number], highs[number], self.rows[self.zones[played]]
            firsts[played] = low >> 8 & 0x7F
            if low == high:
                row = bytes([old and low >> 16 for old in row]) if low else _DROPPED
            elif low | 0xF0000 != high or low & 0xF0000:
                raise _UnsuitableError
            if row is not last:
                if row not in rows:
                    rows.append(row)
                last, zone = row, rows.index(row)
            zones[played] = zone
        self.rows, self.zones = rows, bytes(zones)
        self.firsts = _SAME if firsts == _SAME else bytes(firsts)


def _needs_no_memory(kinds: list[_Kind]) -> bool:
    """Whether releases go where presses go, no two notes become one, and controls stay themselves."""
    off, on, pressure, controller = (
        kinds[KIND[status]] for status in (NOTE_OFF, NOTE_ON, POLY_PRESSURE, CONTROL_CHANGE)
    )
    notes = [note for note, zone in zip(on.firsts, on.zones) if on.rows[zone] != _DROPPED]
    wheels = kinds[KIND[CHANNEL_PRESSURE]], kinds[KIND[BEND]]
    return (
        len(set(notes)) == len(notes)
        and on.seconds[0] == 0
        and min(on.seconds[1:]) > 0
        and _follows(off, on)
        and (set(pressure.rows) == {_DROPPED} or _follows(pressure, on))
        and all(kind.seconds == _SAME for kind in (off, controller) + wheels)
        and all(kind.firsts == _SAME and len(set(kind.rows)) == 1 for kind in wheels)
        and all(
            old == new or controller.rows[zone] == _DROPPED or not (IS_TRACKED[old] or IS_TRACKED[new])
            for old, new, zone in zip(_SAME, controller.firsts, controller.zones)
        )
        and all(len(set(kind.rows)) <= _MOST_ZONES for kind in kinds)
    )


def _follows(kind: _Kind, notes: _Kind) -> bool:
    return kind.firsts == notes.firsts and all(
        kind.rows[zone] == bytes([status and kind.status | status & 15 for status in notes.rows[theirs]])
        for zone, theirs in set(zip(kind.zones, notes.zones))
    )
