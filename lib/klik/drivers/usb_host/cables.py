"""Joins the cables of one endpoints to their jacks."""

from micropython import const

from klik.engine.ports.fast_path import BUFFER
from klik.ticks import WRAP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.drivers.usb_host.endpoints import Endpoints
    from klik.drivers.usb_host.jack import Jack

_RETRY_MS = const(6)  # from the start of a refused write, so that the other ports get half the time
_REFUSING_MS = const(500)
_REFUSING_RETRY_MS = const(250)
_LOW_MEMORY = const(96)  # free blocks in the pool


class DeviceCables:
    def __init__(self, endpoints: "Endpoints", jacks: "list[Jack]") -> None:
        """`jacks` are those of the first cables; what comes on any further cable is ignored."""
        self.endpoints = endpoints
        self.jacks = jacks
        self.refuses_output = False  # the device takes no output, so nothing waits for it
        self._inputs = [jack.input for jack in jacks[: endpoints.inputs]]
        self._input_count = len(self._inputs)
        self._outputs = jacks[: endpoints.outputs]
        self._output_count = len(self._outputs)
        self._first = 0  # the cable that fills the outbox first, so that none is starved
        self._refused = False
        self._tried_at = self._refused_at = 0
        for cable, jack in enumerate(self._outputs):
            jack.connect(cable)

    def holds_bytes(self) -> bool:
        if self.refuses_output:
            return False
        for jack in self._outputs:
            if jack.output.end or jack.output.behind:
                return True
        return self.endpoints.pending > 0

    def send(self, now: int) -> bool:
        """Write what is due, and say whether that took a transfer."""
        endpoints = self.endpoints
        if not endpoints.ready:
            return False
        if not self._refused:
            if self.holds_bytes():
                self._fill(now)
            if not endpoints.pending:
                return False
            self._refused_at = now
        elif (now - self._tried_at) & WRAP < (_REFUSING_RETRY_MS if self.refuses_output else _RETRY_MS):
            return False
        self._tried_at = now
        self._refused = not endpoints.send()
        refuses_output = self._refused and (
            self.refuses_output or (now - self._refused_at) & WRAP > _REFUSING_MS
        )
        if refuses_output != self.refuses_output:
            self.refuses_output = refuses_output
            for jack in self._outputs:
                if refuses_output:
                    jack.output.disconnect()
                else:
                    jack.output.connect()
        return True

    def may_receive(self) -> bool:
        """A device that outruns an output is held back, but late: a wire may lie behind it."""
        hold = False
        other_sysex = False  # the output may be waiting for that one's end
        for input in self._inputs:
            if input.paused or (
                input.held_by and input.must_wait() and input.traffic.pool.free < _LOW_MEMORY
            ):
                hold = self.endpoints.can_wait
            elif input.in_sysex:
                other_sysex = True
        return self._input_count > 0 and self.endpoints.ready and (other_sysex or not hold)

    def receive(self) -> bool:
        """Read once, and say whether anything came."""
        endpoints = self.endpoints
        inbox = endpoints.inbox
        end = endpoints.receive()
        cable = count = 0
        for at in range(0, end, 4):
            length = endpoints.length_at(at)
            if not length or inbox[at] >> 4 >= self._input_count:
                continue
            if count and inbox[at] >> 4 != cable:
                self._inputs[cable].feed_or_keep(count)
                count = 0
            cable = inbox[at] >> 4
            BUFFER[count] = inbox[at + 1]
            BUFFER[count + 1] = inbox[at + 2]
            BUFFER[count + 2] = inbox[at + 3]
            count += length
        if count:
            self._inputs[cable].feed_or_keep(count)
        return end > 0

    def part(self) -> None:
        """The device is gone: release what it held, and free its jacks."""
        outbox = self.endpoints.outbox
        for cable, jack in enumerate(self._outputs):
            packets = (at for at in range(0, self.endpoints.pending, 4) if outbox[at] >> 4 == cable)
            jack.disconnect(b"".join(bytes(outbox[at + 1 : at + 4]) for at in packets))
        for input in self._inputs:
            input.held_by = None
            input.lose_sender()
        for jack in self.jacks:
            jack.taken = False

    def _fill(self, now: int) -> None:
        count = self._output_count
        for turn in range(count):
            jack = self._outputs[(self._first + turn) % count]
            if jack.output.end or jack.output.behind:
                jack.pack(self.endpoints, now)
        if self.endpoints.pending:
            self._first = (self._first + 1) % count
