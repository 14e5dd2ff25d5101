"""What a pipe does to keys and to values, found by playing it all of them."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple
from unittest.mock import MagicMock

from circuitklik.pipes.imports import board_modules
from klik import midi
from klik.plugins.declaration import Pipe

_MIDDLE_C, _MEZZO_FORTE = 60, 80

Play = Callable[[int, int, int], list[tuple[int, int, int]]]


class Fate(NamedTuple):
    """What becomes of a key on channel 1."""

    channel: int  # from 1
    shift: int  # in semitones


class Curve(NamedTuple):
    of: str
    outputs: list[int | None]  # for each value from 0; None where it is dropped


class Effect(NamedTuple):
    keys: list[Fate | None]  # for each note, or empty if all fare alike
    curve: Curve | None


@lru_cache(maxsize=64)
def effect_of(pipe: Pipe, values: tuple[Any, ...]) -> Effect:
    """Only a pipe with no state of its own can be judged so. A user's pipe says that with GOES_BY."""
    try:
        with board_modules():
            if pipe.is_simple or pipe.goes_by(values):
                play = _player(pipe, values)
                return Effect(_keys(play), _curve(play))
    except (Exception, SystemExit):  # the trial names a pipe that fails
        pass
    return Effect([], None)


def _player(pipe: Pipe, values: tuple[Any, ...]) -> Play:
    sent: list[Any] = []

    def send(*message: int) -> None:
        sent.append(message)

    context: Any = MagicMock(
        leave=lambda: send,
        call_slot=lambda _slot, onward: onward,
        detour=lambda _index, onward: onward,
        entry_velocity=lambda: bytearray([_MEZZO_FORTE]),
    )
    handle, kinds = pipe.build(send, context if pipe.has_context else None, values), pipe.handles(values)

    def play(status: int, first: int, second: int) -> list[tuple[int, int, int]]:
        sent.clear()
        (handle if kinds >> midi.KIND[status] & 1 else send)(status, first, second)
        return [message for message in sent if message[0] & 0xF0 == status]

    return play


def _keys(play: Play) -> list[Fate | None]:
    played = (play(midi.NOTE_ON, note, _MEZZO_FORTE) for note in range(128))
    fates = [Fate((out[0][0] & 15) + 1, out[0][1] - note) if out else None for note, out in enumerate(played)]
    return fates if len(set(fates)) > 1 else []


def _curve(play: Play) -> Curve | None:
    tried = [("velocity", midi.NOTE_ON, _MIDDLE_C)]
    for number in range(128):
        if any(out[2] != value for value in (0, 32, 127) for out in play(midi.CONTROL_CHANGE, number, value)):
            tried.append((f"controller {number}", midi.CONTROL_CHANGE, number))
    for name, status, first in tried:
        outputs = [out[0][2] if (out := play(status, first, value)) else None for value in range(128)]
        if outputs != list(range(128)) and any(outputs):
            return Curve(name, outputs)
    return None
