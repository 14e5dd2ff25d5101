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
    from klik.pipe import Send

_SAME = bytes(range(128))
_NO_ZONES = bytes(128)
_DROPPED = bytes(16)
_MOST_ZONES = const(16)


class _UnsuitableError(Exception):
    """A pipe does more than tables can."""


def work_out(entries: "Entries") -> "Generator[None, None, Tables | None]":
    kinds = [_Kind(status) for status in range(NOTE_OFF, SYSEX_START, 16)]
    try:
        for pipe, values, _ in entries:
            handled = [kind for kind in kinds if pipe.handles(values) >> KIND[kind.status] & 1]
            if handled:
                probe, part = _Probe(), pipe.goes_by(values)
                probe.handle = pipe.build(probe.take, None, values)
                for kind in handled:
                    kind.apply(probe, part)
                    yield
    except (Exception, SystemExit):  # a pipe's own fault is reported when a message meets it
        return None
    if not _needs_no_memory(kinds):
        return None
    shared: dict[bytes, bytes] = {}
    return tuple(kind.table(shared) for kind in kinds)


class _Probe:
    def __init__(self) -> None:
        self.handle: Send = self.take
        self._result = 0

    def take(self, status: int, first: int, second: int) -> None:
        if self._result or (first | second) >> 7:
            raise _UnsuitableError
        self._result = status << 16 | first << 8 | second

    def play(self, status: int, first: int, second: int, may_change: int) -> int:
        """What the pipe makes of a message, or 0. It may change only these bits."""
        self._result = 0
        self.handle(status, first, second)
        if self._result and (self._result ^ (status << 16 | first << 8 | second)) & ~may_change:
            raise _UnsuitableError
        return self._result


class _Kind:
    """What the pipes so far make of one kind of message."""

    def __init__(self, status: int) -> None:
        self.status = status
        self.rows = [bytes(range(status, status + 16))] * 128  # by first byte: each channel's new status
        self.firsts = self.seconds = _SAME

    def apply(self, probe: _Probe, part: int) -> None:
        status = self.status
        second = 0 if status & 0xE0 == 0xC0 else 64
        if part == BY_CHANNEL:
            statuses = [probe.play(status | channel, 60, second, 0xF0000) >> 16 for channel in range(16)]
            rows = {row: bytes(old and statuses[old & 15] for old in row) for row in set(self.rows)}
            self.rows = [rows[row] for row in self.rows]
        elif part == BY_NUMBER:
            self._apply_by_number(probe, second)
        elif second:
            results = [probe.play(status, 60, value, 0x7F) for value in range(128)]
            if 0 in results:
                raise _UnsuitableError
            self.seconds = bytes([results[value] & 0x7F for value in self.seconds])
        else:
            raise _UnsuitableError

    def table(self, shared: dict[bytes, bytes]) -> "KindTable":
        rows = list(set(self.rows))
        zones = bytes([16 * rows.index(row) for row in self.rows]) if len(rows) > 1 else _NO_ZONES
        parts = [shared.setdefault(part, part) for part in (zones, self.firsts, self.seconds)]
        return parts[0], b"".join(rows), parts[1], parts[2]

    def _apply_by_number(self, probe: _Probe, second: int) -> None:
        """Two channels show whether a number keeps its channel, or is given one."""
        firsts = bytearray(128)
        for played, number in enumerate(self.firsts):
            low = probe.play(self.status, number, second, 0xF7F00)
            high = probe.play(self.status | 15, number, second, 0xF7F00)
            firsts[played] = low >> 8 & 0x7F
            if not (low or high):
                self.rows[played] = _DROPPED
            elif low == high:
                self.rows[played] = bytes([old and low >> 16 for old in self.rows[played]])
            elif low | 0xF0000 != high or low & 0xF0000:
                raise _UnsuitableError
        self.firsts = _SAME if firsts == _SAME else bytes(firsts)


def _needs_no_memory(kinds: list[_Kind]) -> bool:
    """Whether releases go where presses go, no two notes become one, and controls stay themselves."""
    off, on, pressure, controller = (
        kinds[KIND[status]] for status in (NOTE_OFF, NOTE_ON, POLY_PRESSURE, CONTROL_CHANGE)
    )
    notes = [note for note, row in zip(on.firsts, on.rows) if row != _DROPPED]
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
            old == new or row == _DROPPED or not (IS_TRACKED[old] or IS_TRACKED[new])
            for old, new, row in zip(_SAME, controller.firsts, controller.rows)
        )
        and all(len(set(kind.rows)) <= _MOST_ZONES for kind in kinds)
    )


def _follows(kind: _Kind, notes: _Kind) -> bool:
    return kind.firsts == notes.firsts and all(
        row == bytes([status and kind.status | status & 15 for status in wanted])
        for row, wanted in set(zip(kind.rows, notes.rows))
    )
