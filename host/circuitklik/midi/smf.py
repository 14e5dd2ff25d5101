"""Reads Standard MIDI Files as a sequencer does: what it has no use for, it skips.

mido's reader refuses a whole file for one unknown chunk, odd meta event or escaped message.
"""

import re
import struct
from collections.abc import Iterator
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

from circuitklik.errors import KlikError
from circuitklik.midi.messages import END_OF_SYSEX, SYSEX, Splitter, data_length

_DEFAULT_TEMPO = 500_000  # microseconds a beat
_HEADER = b"MThd\0\0\0"
_CHUNK_NAME = re.compile(rb"[ -~]{4}")
_META, _ESCAPE = 0xFF, 0xF7
_END_OF_TRACK, _SET_TEMPO = 0x2F, 0x51
_TOO_SOON = "it ends too soon"

_Timed = tuple[int, bytes | int]
"""A tick, and a message or a tempo."""


class Event(NamedTuple):
    time_ms: float
    message: bytes


class _DamageError(Exception):
    pass


def is_smf(data: bytes) -> bool:
    """The header need not come first: RIFF and tags put their own before it."""
    return data.startswith(b"MThd") or (_HEADER in data and data[0] != SYSEX)


def parse_smf(data: bytes, path: Path) -> list[Event]:
    try:
        return list(_events(data[max(0, data.find(_HEADER)) :]))
    except _DamageError as error:
        raise KlikError(f"{path} is not a MIDI file that can be played: {error}.") from error


def _events(data: bytes) -> Iterator[Event]:
    if not data.startswith(b"MThd"):
        raise _DamageError("it has no MThd header")
    header_size, kind, count, division = struct.unpack(">4xIHHh", _Reader(data).take(14))
    tracks = [_track_events(track) for track in _tracks(data, 8 + header_size, count)]
    if kind != 2:  # whose tracks are pieces of their own, to be played one after another
        tracks = [sorted((event for track in tracks for event in track), key=itemgetter(0))]
    time_ms = 0.0
    for piece in tracks:
        tick_ms, before = _tick_ms(division, _DEFAULT_TEMPO), 0
        for tick, content in piece:
            time_ms += (tick - before) * tick_ms
            before = tick
            if isinstance(content, int):
                tick_ms = _tick_ms(division, content)
            elif content:
                yield Event(time_ms, content)


def _tick_ms(division: int, tempo: int) -> float:
    if division > 0:
        return tempo / division / 1000
    frame_rate, ticks_per_frame = -(division >> 8), division & 0xFF
    if not ticks_per_frame:
        raise _DamageError("its header gives no length for a tick")
    return 1000 / (29.97 if frame_rate == 29 else frame_rate) / ticks_per_frame


def _tracks(data: bytes, at: int, count: int) -> Iterator[bytes]:
    while count:
        if at + 8 > len(data):
            raise _DamageError(_TOO_SOON)
        name, size = struct.unpack_from(">4sI", data, at)
        end = at + 8 + size
        if name == b"MTrk":
            if end > len(data) and not data.endswith(bytes([_META, _END_OF_TRACK, 0])):
                raise _DamageError(_TOO_SOON)
            count -= 1
            yield data[at + 8 : end]
        elif end > len(data) or not _CHUNK_NAME.fullmatch(name):  # padding, and no chunk
            end = data.find(b"MTrk", at) if b"MTrk" in data[at:] else len(data)
        at = end


def _track_events(track: bytes) -> list[_Timed]:
    """The last is an empty message, at the track's end."""
    reader, events = _Reader(track), list[_Timed]()
    tick = running_status = 0
    # A sysex may come in several events. It is played whole, at the time of the first.
    sysex, sysex_tick, sysex_place = bytearray(), 0, 0

    def end_sysex() -> None:
        messages = Splitter().split(bytes([*sysex, END_OF_SYSEX]))
        events[sysex_place:sysex_place] = [(sysex_tick, each) for each in messages if each[0] <= SYSEX]
        sysex.clear()

    while not reader.is_done():
        tick += reader.number()
        status = reader.status() or running_status
        if status == _META:
            kind, content = reader.take(1)[0], reader.take(reader.number())
            if kind == _END_OF_TRACK:
                break
            if kind == _SET_TEMPO and len(content) >= 3 and any(content[:3]):
                events.append((tick, int.from_bytes(content[:3])))
        elif status in (SYSEX, _ESCAPE):
            if status == SYSEX or not sysex:
                end_sysex()
                sysex_tick, sysex_place = tick, len(events)
                sysex += bytes([status])
            sysex += reader.take(reader.number())
            # An escape may hold any message. Clock and transport there are for another sequencer.
            if sysex[-1] == END_OF_SYSEX or SYSEX not in sysex:
                end_sysex()
        else:
            content = reader.take(data_length(status))
            if not status or not content.isascii():
                raise _DamageError(f"a track has a broken message at tick {tick}")
            running_status = status if status < SYSEX else running_status
            events.append((tick, bytes([status, *content])))
    end_sysex()
    return [*events, (tick, b"")]


class _Reader:
    def __init__(self, data: bytes) -> None:
        self._data, self._at = data, 0

    def is_done(self) -> bool:
        return self._at == len(self._data)

    def take(self, count: int) -> bytes:
        self._at += count
        if self._at > len(self._data):
            raise _DamageError(_TOO_SOON)
        return self._data[self._at - count : self._at]

    def status(self) -> int:
        """0 if a data byte is next, which stays unread."""
        if (byte := self.take(1)[0]) >= 0x80:
            return byte
        self._at -= 1
        return 0

    def number(self) -> int:
        """Seven bits a byte, until one has its top bit clear."""
        value = 0
        for _ in range(5):
            byte = self.take(1)[0]
            value = value << 7 | byte & 0x7F
            if byte < 0x80:
                return value
        raise _DamageError("a track has a broken time or length")
