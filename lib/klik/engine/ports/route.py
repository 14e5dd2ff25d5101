"""Where an input's messages go. Routes are worked out when the settings change, and never per message."""

from micropython import const

from klik.engine.ports.output import Output
from klik.engine.ports.parameter_numbers import PARAMETER_CONTROLLERS
from klik.midi import ALL_SOUND_OFF
from klik.midi.keys import PEDAL_CONTROLLERS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.pipe import Send

    KindTable = tuple[bytes, bytes, bytes, bytes]
    """What pipes make of one kind of message: (zones, statuses, firsts, seconds).

    The new status is `statuses[zones[first] + channel]`, or 0 to drop the message. The new data bytes
    are `firsts[first]` and `seconds[second]`.
    """
    Tables = tuple[KindTable, ...]  # by `status >> 4 & 7`

SYSTEM = const(16)  # after the sixteen channels: the place of a message that has none

# The channel of each status byte of a three-byte channel message; SYSTEM for every other byte.
CHANNEL = bytearray(b"\x10" * 0x80 + bytes(range(16)) * 4 + b"\x10" * 32 + bytes(range(16)) + b"\x10" * 16)

# By number: the controllers that must be kept track of, and so cannot simply be copied.
IS_TRACKED = bytearray(128)
for _controller in PEDAL_CONTROLLERS + PARAMETER_CONTROLLERS + bytes(range(ALL_SOUND_OFF, 128)):
    IS_TRACKED[_controller] = 1


class _AlwaysFull:
    def __init__(self) -> None:
        self.end = self.limit = 0
        self.running_status = False


NOT_DIRECT: Output = _AlwaysFull()  # type: ignore[assignment]
"""Stands for an output where a message cannot simply be copied, which spares the tuned loops a test."""
NONE_DIRECT = (NOT_DIRECT,) * (SYSTEM + 1)


class Step:
    """A step on a message's way: `pipes` to run, by kind of message; or `branches`; or `outputs`."""

    # Few steps have these, and there are many steps.
    past: "Step | None" = None  # where a message goes on if the pipes fail
    name = ""  # of the pipe, where there is only one
    detours: "dict[int, Step] | None" = None  # stand-ins for this step, by the number that a message carries

    def __init__(self, outputs: "tuple[Output, ...]" = ()) -> None:
        self.pipes: tuple[Send, ...] = ()
        self.branches: tuple[Step, ...] = ()  # last first
        self.outputs = outputs

    def only_output(self) -> Output:
        return self.outputs[0] if len(self.outputs) == 1 else NOT_DIRECT


NOWHERE = Step()


class Route:
    def __init__(
        self, steps: "tuple[Step, ...]", tables: "Tables | None" = None, outputs: "tuple[Output, ...]" = ()
    ) -> None:
        """`steps` has the first for each channel, then for system messages.

        If `tables` are given, they and `outputs` do with channel messages all that the steps would.
        """
        self.steps = steps
        self.tables = tables
        self.table_outputs = outputs
        self.table_output = outputs[0] if len(outputs) == 1 else NOT_DIRECT
        self.needs_dispatcher = tables is None and any(step.pipes or step.branches for step in set(steps))
        direct = [step.only_output() for step in steps[:SYSTEM]]
        if self.needs_dispatcher or tables is not None:
            direct = [NOT_DIRECT] * SYSTEM
        self.only_output = direct[0] if direct.count(direct[0]) == SYSTEM else NOT_DIRECT
        self.direct = NONE_DIRECT if direct.count(NOT_DIRECT) == SYSTEM else tuple(direct) + (NOT_DIRECT,)
        """By channel, the one output of a plain route."""
        self.to_jacks = any(output.running_status for output in set(direct + list(outputs)))

    def outputs_of(self, channel: int) -> "tuple[Output, ...]":
        """Where a channel message goes that needs no dispatcher."""
        return self.steps[channel].outputs if self.tables is None else self.table_outputs


NO_ROUTE = Route((NOWHERE,) * (SYSTEM + 1))


def look_up(tables: "Tables", status: int, first: int, second: int) -> int:
    """A channel message after the tables, as status << 16 | first << 8 | second; 0 if they drop it."""
    zones, statuses, firsts, seconds = tables[status >> 4 & 7]
    status = statuses[zones[first] + (status & 15)]
    return status and status << 16 | firsts[first] << 8 | seconds[second]
