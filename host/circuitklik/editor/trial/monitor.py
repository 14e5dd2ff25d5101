"""Puts what a trial reports into words."""

from typing import NamedTuple

from circuitklik.editor.trial.watch import Passage
from circuitklik.sim.modes.player import describe
from klik import midi

_TICKING = (midi.TIMING_CLOCK, midi.QUARTER_FRAME, midi.ACTIVE_SENSING)


class Line(NamedTuple):
    kind: str  # "in", "pipe", "out" or "remark"
    place: str
    text: str


def line_for(passage: Passage, with_clock: bool) -> Line | None:
    """None for clock, time code and active sensing, unless they are wanted."""
    messages = [message for message in (passage.entered, *passage.left) if message]
    if not messages or (not with_clock and all(message[0] in _TICKING for message in messages)):
        return None
    entered = _words(passage.entered) if passage.entered else ""
    left = ", ".join(_words(message) for message in passage.left if message)
    if passage.is_pipe:
        outcome = " (unchanged)" if left == entered else f"\n→ {left or 'nothing'}"
        return Line("pipe", passage.place, (entered + outcome).strip())
    return (
        Line("in", f"{passage.place} in", entered) if entered else Line("out", f"{passage.place} out", left)
    )


def sounds_of(passage: Passage) -> list[list[int]]:
    """The channel messages that left a port, for the page to play."""
    return [] if passage.is_pipe else [list(each) for each in passage.left if each[0] < midi.SYSEX_START]


def _words(message: bytes) -> str:
    return "sysex" if message == bytes([midi.SYSEX_START]) else describe(message)  # a pipe sees no more of it
