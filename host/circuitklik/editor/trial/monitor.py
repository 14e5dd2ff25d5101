"""Puts what a trial reports into words."""

from collections.abc import Collection
from typing import NamedTuple

from circuitklik.editor.trial.watch import Passage
from circuitklik.sim.modes.player import describe
from klik import midi

# Kinds of message that come in floods, and so can be hidden. A kind is a status on channel 1.
CLOCK = (midi.TIMING_CLOCK, midi.QUARTER_FRAME, midi.ACTIVE_SENSING)
CONTROLLERS = (midi.CONTROL_CHANGE, midi.POLY_PRESSURE, midi.CHANNEL_PRESSURE, midi.BEND)


class Line(NamedTuple):
    kind: str  # "in", "pipe", "out" or "remark"
    place: str
    text: str


def line_for(passage: Passage, hidden: Collection[int]) -> Line | None:
    """None if it has only messages of hidden kinds."""
    messages = [message for message in (passage.entered, *passage.left) if message]
    if all(_kind(message) in hidden for message in messages):
        return None
    entered = _words(passage.entered) if passage.entered else ""
    left = ", ".join(_words(message) for message in passage.left if message)
    if passage.is_pipe:
        outcome = " (unchanged)" if left == entered else f"\n→ {left or 'nothing'}"
        return Line("pipe", passage.place, (entered + outcome).strip())
    return (
        Line("in", f"{passage.place} in", entered) if entered else Line("out", f"{passage.place} out", left)
    )


def notes_of(passage: Passage) -> list[list[int]]:
    """The presses and releases that left a port, for the page to play."""
    notes = [list(each) for each in passage.left if each and _kind(each) in (midi.NOTE_ON, midi.NOTE_OFF)]
    return [] if passage.is_pipe else notes


def _kind(message: bytes) -> int:
    return message[0] if message[0] >= midi.SYSEX_START else message[0] & 0xF0


def _words(message: bytes) -> str:
    return "sysex" if message == bytes([midi.SYSEX_START]) else describe(message)  # a pipe sees no more of it
