"""One input's slot, with the slots that it calls, as steps for the dispatcher.

What lies outside a chain (routes, other inputs) is left as empty steps for a routing to bind. So a chain,
and the state of its pipes, outlives a change of routes, and scenes can share it.
"""

from klik.engine.ports.route import Step
from klik.midi import KIND

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from klik.engine.ports.route import Tables
    from klik.engine.slots.controlled import ControlledPipe, LiveValues
    from klik.engine.slots.playing_pipe import PlayingPipe
    from klik.pipe import Send
    from klik.plugins.declaration import Pipe
    from klik.toolkit.clock_counter import ClockCounter

    Entry = tuple[
        Pipe, tuple[Any, ...], LiveValues | None
    ]  # a pipe, its values, and where controls have them
    Entries = tuple[Entry, ...]


class Chain:
    counters: "tuple[ClockCounter, ...]" = ()  # of the pipes that follow the song

    def __init__(self, inputs: tuple[int, ...], slot: int, running: int) -> None:
        """`running` has a bit for each slot that a message is inside of when it gets here."""
        self.key = (inputs, slot, running)
        self.start = Step()
        self.end = Step()  # the input's routes
        self.copies: list[tuple[Step, int | None, int]] = []  # into which input, with which slots running
        self.slots: dict[int, Entries] = {}  # what it was built from
        self.tables: Tables | None = None  # if they can stand for it
        self.playing: list[PlayingPipe] = []
        self.controlled: list[ControlledPipe] = []
        self.unbuilt = [(self.start, slot, running, self.end)]  # slots, each with its first and its next step

    def size(self) -> int:
        return sum(len(entries) for entries in self.slots.values())


def by_kind(sends: "tuple[Send, ...]") -> "Send":
    def send_by_kind(status: int, first: int, second: int) -> None:
        sends[KIND[status]](status, first, second)

    return send_by_kind


def noting_velocity(cell: bytearray, send: "Send") -> "Send":
    def note_velocity(status: int, note: int, velocity: int) -> None:
        cell[0] = velocity
        send(status, note, velocity)

    return note_velocity


def channel_map(targets: list[tuple[int, ...]], send: "Send") -> "Send":
    """`targets` has, for each channel, the channels from 1 that it is copied to."""

    def copy(status: int, first: int, second: int) -> None:
        for channel in targets[status & 15]:
            send(status & 0xF0 | channel - 1, first, second)

    return copy
