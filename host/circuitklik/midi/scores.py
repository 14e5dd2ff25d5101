"""Timed messages, and the .mid and .syx files that hold them."""

import io
import os
from collections.abc import Mapping
from pathlib import Path

import mido

from circuitklik.errors import KlikError
from circuitklik.midi.files import read_midi_bytes
from circuitklik.midi.messages import SYSEX
from circuitklik.midi.smf import Event as Event
from circuitklik.midi.smf import is_smf, parse_smf
from circuitklik.midi.syx import parse_syx
from circuitklik.writing import write_whole

_MID_SUFFIXES = (".mid", ".midi")
_BYTE_MS = 0.32
_LONGEST_MS = 24 * 3600 * 1000
# A recording's ticks are a tenth of a millisecond, at a MIDI file's default tempo.
_TICKS_PER_BEAT = 5000
_TICKS_PER_MS = 10


Score = list[Event]


def read_score(path: Path) -> Score:
    return parse_score(read_midi_bytes(path), path)


def parse_score(data: bytes, path: Path) -> Score:
    if path.suffix.lower() in (".toml", ".py"):
        raise KlikError(f"{path} is no .mid or .syx file: settings and pipes go in the folder of --drive.")
    is_named_mid = path.suffix.lower() in _MID_SUFFIXES and not data.startswith(bytes([SYSEX]))
    if not (is_smf(data) or is_named_mid):
        return [Event(0, message) for message in parse_syx(data, path)]
    score = parse_smf(data, path)
    if score and score[-1].time_ms > _LONGEST_MS:
        raise KlikError(f"{path} lasts over a day, so it is probably damaged.")
    return score


def duration_ms(score: Score) -> float:
    """How long it takes to play into a jack."""
    end = 0.0
    for time_ms, message in score:
        end = max(end, time_ms) + len(message) * _BYTE_MS
    return end


def check_recording_name(path: Path, played: list[Path]) -> None:
    if path.suffix.lower() not in (*_MID_SUFFIXES, ".syx"):
        raise KlikError(f"Cannot record to {path}: the name must end in .mid or .syx.")
    if os.path.exists(path) and any(map(path.samefile, played)):
        raise KlikError(f"Cannot record to {path}, which is being played: choose another name.")


def record(path: Path, scores: Mapping[str, Score]) -> None:
    """A .mid has a track for each port; a .syx has the sysex of one port."""
    write_whole(path, _as_syx(scores) if path.suffix.lower() == ".syx" else _as_mid(scores))


def _as_syx(scores: Mapping[str, Score]) -> bytes:
    dumps = {
        port: dump
        for port, score in scores.items()
        if (dump := b"".join(message for _, message in score if message[0] == SYSEX))
    }
    if len(dumps) > 1:
        raise KlikError(f"A .syx file holds one port: choose {' or '.join(dumps)} with --from.")
    if not dumps:
        raise KlikError("No sysex came out, so nothing is recorded: a .mid file holds notes too.")
    return b"".join(dumps.values())


def _as_mid(scores: Mapping[str, Score]) -> bytes:
    file = mido.MidiFile(ticks_per_beat=_TICKS_PER_BEAT)
    for port, score in scores.items():
        track, before = file.add_track(port), 0
        for time_ms, message in score:
            if message[0] <= SYSEX:  # the format has no event for the other system messages
                tick = round(time_ms * _TICKS_PER_MS)
                track.append(mido.Message.from_bytes(message, time=tick - before))
                before = tick
    if not any(not message.is_meta for track in file.tracks for message in track):
        raise KlikError("Nothing that a .mid file can hold came out, so nothing is recorded.")
    file.save(file=(encoded := io.BytesIO()))
    return encoded.getvalue()
