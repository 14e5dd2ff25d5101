"""Joins the cables of one link to their jacks."""

from micropython import const

from klik.batch import BUFFER
from klik.ticks import WRAP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.usbhost.jack import Jack
    from klik.usbhost.link import Link

_RETRY_MS = const(6)  # from the start of a refused write, so that the other ports get half the time
_DEAF_MS = const(500)
_DEAF_RETRY_MS = const(250)
_LOW_MEMORY = const(96)  # free blocks in the pool


class Patch:
    def __init__(self, link: "Link", jacks: "list[Jack]") -> None:
        """`jacks` are those of the first cables; what comes on any further cable is ignored."""
        self.link = link
        self.jacks = jacks
        self.deaf = False  # the device takes no output, so nothing waits for it
        self._inlets = [jack.inlet for jack in jacks[: link.inputs]]
        self._input_count = len(self._inlets)
        self._outputs = jacks[: link.outputs]
        self._output_count = len(self._outputs)
        self._first = 0  # the cable that fills the outbox first, so that none is starved
        self._refused = False
        self._tried_at = self._refused_at = 0
        for cable, jack in enumerate(self._outputs):
            jack.connect(cable)

    def holds_bytes(self) -> bool:
        if self.deaf:
            return False
        for jack in self._outputs:
            if jack.outlet.end or jack.outlet.behind:
                return True
        return self.link.pending > 0

    def send(self, now: int) -> bool:
        """Write what is due, and say whether that took a transfer."""
        link = self.link
        if not link.ready:
            return False
        if not self._refused:
            if self.holds_bytes():
                self._fill(now)
            if not link.pending:
                return False
            self._refused_at = now
        elif (now - self._tried_at) & WRAP < (_DEAF_RETRY_MS if self.deaf else _RETRY_MS):
            return False
        self._tried_at = now
        self._refused = not link.send()
        deaf = self._refused and (self.deaf or (now - self._refused_at) & WRAP > _DEAF_MS)
        if deaf != self.deaf:
            self.deaf = deaf
            for jack in self._outputs:
                if deaf:
                    jack.outlet.disconnect()
                else:
                    jack.outlet.connect()
        return True

    def may_receive(self) -> bool:
        """A device that outruns an output is held back, but late: a wire may lie behind it."""
        hold = False
        other_sysex = False  # the output may be waiting for that one's end
        for inlet in self._inlets:
            if inlet.held_by and inlet.must_wait() and inlet.pool.free < _LOW_MEMORY:
                hold = self.link.can_wait
            elif inlet.in_sysex:
                other_sysex = True
        return self._input_count > 0 and self.link.ready and (other_sysex or not hold)

    def receive(self) -> bool:
        """Read once, and say whether anything came."""
        link = self.link
        inbox = link.inbox
        end = link.receive()
        cable = count = 0
        for at in range(0, end, 4):
            length = link.length_at(at)
            if not length or inbox[at] >> 4 >= self._input_count:
                continue
            if count and inbox[at] >> 4 != cable:
                self._inlets[cable].feed(count)
                count = 0
            cable = inbox[at] >> 4
            BUFFER[count] = inbox[at + 1]
            BUFFER[count + 1] = inbox[at + 2]
            BUFFER[count + 2] = inbox[at + 3]
            count += length
        if count:
            self._inlets[cable].feed(count)
        return end > 0

    def part(self) -> None:
        """The device is gone: release what it held, and free its jacks."""
        outbox = self.link.outbox
        for cable, jack in enumerate(self._outputs):
            packets = (at for at in range(0, self.link.pending, 4) if outbox[at] >> 4 == cable)
            jack.disconnect(b"".join(bytes(outbox[at + 1 : at + 4]) for at in packets))
        for inlet in self._inlets:
            inlet.held_by = None
            inlet.vanish()
        for jack in self.jacks:
            jack.taken = False

    def _fill(self, now: int) -> None:
        count = self._output_count
        for turn in range(count):
            jack = self._outputs[(self._first + turn) % count]
            if jack.outlet.end or jack.outlet.behind:
                jack.pack(self.link, now)
        if self.link.pending:
            self._first = (self._first + 1) % count
