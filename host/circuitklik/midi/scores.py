"""Timed messages, and the .mid and .syx files that hold them."""

import io
import os
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import mido

from circuitklik.errors import KlikError
from circuitklik.midi.messages import SYSEX
from circuitklik.midi.syx import parse_syx, read_bytes
from circuitklik.writing import write_whole

_MID_SUFFIXES = (".mid", ".midi")
_LONGEST_MS = 24 * 3600 * 1000
# A recording's ticks are a tenth of a millisecond, at a MIDI file's default tempo.
_TEMPO = 500_000
_TICKS_PER_BEAT = 5000
_TICKS_PER_MS = 10


class Event(NamedTuple):
    time_ms: float
    message: bytes


Score = list[Event]


def read_score(path: Path) -> Score:
    data = read_bytes(path)
    if path.suffix.lower() in (".toml", ".py"):
        raise KlikError(f"{path} is no .mid or .syx file: settings and pipes go in the folder of --drive.")
    if not (data.startswith(b"MThd") or path.suffix.lower() in _MID_SUFFIXES):
        return [Event(0, message) for message in parse_syx(data, path)]
    try:
        score = _score_of(mido.MidiFile(file=io.BytesIO(data)))
    except Exception as error:  # mido raises whatever a damaged file happens to cause
        reason = "it ends too soon" if isinstance(error, EOFError) else str(error).rstrip(".")
        raise KlikError(f"{path} is not a MIDI file that can be played: {reason}.") from error
    if score and score[-1].time_ms > _LONGEST_MS:
        raise KlikError(f"{path} lasts over a day, so it is probably damaged.")
    return score


def _score_of(file: mido.MidiFile) -> Score:
    # The tracks of type 2 are pieces of their own, to be played one after another.
    pieces = file.tracks if file.type == 2 else [mido.merge_tracks(file.tracks)]
    score, time_ms = [], 0.0
    for piece in pieces:
        tempo = _TEMPO
        for message in piece:
            time_ms += message.time * _tick_ms(file.ticks_per_beat, tempo)
            if message.type == "set_tempo":
                tempo = message.tempo
            elif not message.is_meta:
                score.append(Event(time_ms, bytes(message.bytes())))
    return score


def _tick_ms(division: int, tempo: int) -> float:
    if division > 0:
        return tempo / division / 1000
    frame_rate, ticks_per_frame = -(division >> 8), division & 0xFF
    if not ticks_per_frame:
        raise ValueError("its header gives no length for a tick")
    return 1000 / (29.97 if frame_rate == 29 else frame_rate) / ticks_per_frame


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
