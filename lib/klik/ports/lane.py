"""One port's share of a serial link: its packets in both directions, and the credit for them.

Each end counts the packets that it sends, and may be `WINDOW` ahead of what the other has played.
So the line can always be read, and a port that is held back delays no other.
"""

from micropython import const

from klik.ports.frames import SIZES, TALLY, FrameWriter
from klik.ticks import WRAP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.inlet import Inlet
    from klik.outlet import Outlet

BURST = const(16)  # packets in one pass: an outlet's whole queue, so that it stays on its fast path
WINDOW = const(32)
_COUNT = const(0xFF)  # counts wrap here
_LOST = const(0)  # a packet that waits is size << 24 | first << 16 | second << 8 | third


class Lane:
    def __init__(self, inlet: "Inlet", outlet: "Outlet", buffer: bytearray) -> None:
        """`buffer` is where the inlet looks for what it is fed."""
        self.inlet = inlet
        self.outlet = outlet
        self.number = 0  # on the line
        self.tally_due = False
        self.has_lost = False  # until the link has noted it
        self._buffer = buffer
        self._waiting = [_LOST] * WINDOW if inlet.patient else []
        self._received = self._played = self._told = self._sent = 0
        self._credit = 0
        self._at = 0  # bytes of the outlet's queue that have gone

    def open(self, number: int) -> None:
        self.number = number
        self._received = self._played = self._told = self._sent = 0
        self._credit = WINDOW
        self.outlet.connect()

    def close(self) -> None:
        """Drop what is on its way, in both directions: each end releases its own notes."""
        self.outlet.disconnect()
        self.outlet.end = self._at = 0
        self._played = self._received

    def receive(self, code: int, first: int, second: int, third: int, count: int) -> bool:
        """Take a packet or a tally. True if that leaves work for `catch_up`."""
        lost = count != self._received
        if lost:
            self._lose_until(count)
        if code == TALLY:
            self._on_tally(first)
            return lost or count != self._played
        inlet = self.inlet
        if count != self._played or (inlet.held_by and inlet.patient and inlet.must_wait()):
            if (count - self._played) & _COUNT < WINDOW:
                self._waiting[count % WINDOW] = SIZES[code] << 24 | first << 16 | second << 8 | third
                self._received = (count + 1) & _COUNT
            return True
        self._received = self._played = count = (count + 1) & _COUNT
        buffer = self._buffer
        buffer[0] = first
        buffer[1] = second
        buffer[2] = third
        inlet.feed(SIZES[code])
        return lost or (count - self._told) & _COUNT >= WINDOW // 2

    def catch_up(self, writer: FrameWriter | None) -> bool:
        """Play what waits, and tally if there is a writer. True if work remains."""
        inlet, buffer = self.inlet, self._buffer
        for _ in range(BURST):
            if self._played == self._received or (inlet.held_by and inlet.patient and inlet.must_wait()):
                break
            packet = self._waiting[self._played % WINDOW]
            self._played = (self._played + 1) & _COUNT
            if packet == _LOST:
                inlet.overrun()
            else:
                buffer[0] = packet >> 16 & 0xFF
                buffer[1] = packet >> 8 & 0xFF
                buffer[2] = packet & 0xFF
                inlet.feed(packet >> 24)
        if self.tally_due or (self._played - self._told) & _COUNT >= WINDOW // 2:
            if not writer:
                return True
            self.tally_due = False
            self._told = self._played
            writer.add(self.number << 4 | TALLY, self._played, 0, 0, self._sent)
        return self._played != self._received

    def send(self, writer: FrameWriter) -> None:
        outlet = self.outlet
        if not outlet.end:
            outlet.refill()
        start = at = self._at
        end, sent = outlet.end, self._sent
        last = sent + (self._credit if self._credit < BURST else BURST)
        while at < end and sent < last:
            at = writer.add_midi(self.number, outlet.queue, at, end, sent & _COUNT)
            sent += 1
        self._credit -= sent - self._sent
        self._sent = sent & _COUNT
        outlet.sent = (outlet.sent + at - start) & WRAP
        if at == end:
            outlet.end = at = 0
        self._at = at

    def _on_tally(self, played: int) -> None:
        credit = (played + WINDOW - self._sent) & _COUNT
        self._credit = credit if credit <= WINDOW else 0

    def _lose_until(self, count: int) -> None:
        out_of_step = (count - self._received) & _COUNT > WINDOW or (count - self._played) & _COUNT > WINDOW
        if out_of_step or self._played == self._received:  # no packet has to be played before the gap
            self._received = self._played = count
            self.inlet.overrun()
        while self._received != count:
            self._waiting[self._received % WINDOW] = _LOST
            self._received = (self._received + 1) & _COUNT
        self.tally_due = self.has_lost = True
