"""The device's jacks and cables, whatever carries them."""

from micropython import const

from klik.engine.ports.input import Input
from klik.engine.ports.output import QUEUE, Output
from klik.engine.ports.sender import Traffic
from klik.midi.keys import new_key_set
from klik.midi.port_names import JACK
from klik.ticks import WRAP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from klik.engine.ports.input import CommandReader
    from klik.midi.keys import KeySet

_SPARE_SYSEXES = const(12)  # beyond one for each port, for inputs that go to several outputs


class Port:
    """An input and an output."""

    def __init__(self, number: int, input: Input, output: Output) -> None:
        self.number = number
        self.input = input
        self.output = output
        self.active = False  # bytes came or went between the last two calls of `poll`
        self.light: Callable[[bool], None] | None = None  # switches its LED
        self._sent = 0
        self._poll_input = input.poll  # finding a method that has long been unused takes 30 us

    def poll(self, now: int) -> None:
        output = self.output
        active = self.input.heard > 0
        self._poll_input(now)
        if output.sent != self._sent:
            self._sent = output.sent = output.sent & WRAP
            active = True
        else:
            output.running = 0  # a pause: whoever has just been plugged in needs a status byte
        if active != self.active and self.light is not None:
            self.light(active)
        self.active = active


class Ports:
    def __init__(self, chores: "list[Callable[[int], None]]", count: int, backlog_share: float = 1) -> None:
        """Each port adds a chore. `count` is how many ports there may come to be."""
        self.traffic = Traffic(count + _SPARE_SYSEXES, backlog_share)
        self.by_number: dict[int, Port] = {}
        self.all: list[Port] = []  # the same: going through a dict's values allocates
        self.cables: list[Port] = []
        self.native_cables = 0  # those that need no bridge
        self.paces: dict[int, tuple[int, int]] = {}  # a slow jack's pause and rate, for `add`
        self._chores = chores
        self._find_sounding = self._sounding  # one bound method for all outputs

    def add(
        self,
        number: int,
        can_wait: bool = False,
        running_status: bool = False,
        interleaves: bool = True,
        queue: int = QUEUE,
        commands: "CommandReader | None" = None,
    ) -> Port:
        """Make a port. Its output drops everything until its driver calls `connect`.

        `can_wait` says that its sender can be held back. `running_status` marks a MIDI wire: the loop resumes
        such an output's writer, where any other driver resumes its own. `commands` picks out sysex commands.
        """
        if number in self.paces:
            from klik.engine.ports.paced_output import PacedOutput

            output: Output = PacedOutput(
                self.traffic, self._find_sounding, running_status, *self.paces[number]
            )
        else:
            output = Output(self.traffic, self._find_sounding, running_status, interleaves, queue)
        port = self.by_number[number] = Port(number, Input(self.traffic, can_wait, commands), output)
        self.all.append(port)
        self._chores.append(port.poll)
        if number < JACK:
            self.cables.append(port)
        return port

    def _sounding(self, output: Output) -> "KeySet":
        keys = new_key_set()
        for port in self.all:
            port.input.add_sounding(output, keys)
        if dispatcher := self.all[0].input.dispatcher:
            dispatcher.add_sounding(output, keys)
        return keys
