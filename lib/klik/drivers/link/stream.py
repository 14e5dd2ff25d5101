"""One port's share of a serial link: its packets in both directions, and the credit for them.

Each end counts the packets that it sends, and may be `WINDOW` ahead of what the other has played.
So the line can always be read, and a port that is held back delays no other.
"""

from micropython import const

from klik.drivers.link.frames import TALLY, FrameWriter
from klik.midi.packets import SIZES
from klik.ticks import WRAP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.engine.ports.input import Input
    from klik.engine.ports.output import Output

BURST = const(16)  # packets in one pass: an output's whole queue, so that it stays on its fast path
WINDOW = const(32)
_COUNT = const(0xFF)  # counts wrap here
_LOST = const(0)  # a packet that waits is size << 24 | first << 16 | second << 8 | third


class PortStream:
    def __init__(self, input: "Input", output: "Output", buffer: bytearray) -> None:
        """`buffer` is where the input looks for what it is fed."""
        self.input = input
        self.output = output
        self.number = 0  # on the line
        self.due = self.tally_due = False  # `catch_up` has work, and a tally is part of it
        self.has_lost = False  # until the link has noted it
        self._buffer = buffer
        self._waiting = [_LOST] * WINDOW
        self._received = self._played = self._told = self._sent = 0
        self._credit = 0
        self._at = 0  # bytes of the output's queue that have gone

    def open(self, number: int) -> None:
        self.number = number
        self._received = self._played = self._told = self._sent = 0
        self._credit = WINDOW
        self.output.connect()

    def close(self) -> None:
        """Drop what is on its way, in both directions: each end releases its own notes."""
        self.output.disconnect()
        self.output.end = self._at = 0
        self._played = self._received

    def receive(self, code: int, first: int, second: int, third: int, count: int) -> None:
        """Take a packet or a tally."""
        if count != self._received:
            self._lose_until(count)
        if code == TALLY:
            self._on_tally(first)
        elif (count - self._played) & _COUNT < WINDOW:
            self._waiting[count % WINDOW] = SIZES[code] << 24 | first << 16 | second << 8 | third
            self._received = (count + 1) & _COUNT
        self.due = True

    def catch_up(self, writer: FrameWriter | None) -> None:
        """Play what waits, in batches as `feed` is slow to start, and tally if there is a writer."""
        input, buffer = self.input, self._buffer
        played, size = self._played, 0
        for _ in range(BURST):
            if (
                played == self._received
                or input.paused
                or (input.held_by and input.can_wait and input.must_wait())
            ):
                break
            packet = self._waiting[played % WINDOW]
            self._played = played = (played + 1) & _COUNT
            buffer[size] = packet >> 16 & 0xFF
            buffer[size + 1] = packet >> 8 & 0xFF
            buffer[size + 2] = packet & 0xFF
            size += packet >> 24
            if size + 3 > input.batch or packet == _LOST:
                input.feed(size)
                size = 0
                if packet == _LOST:
                    input.overrun()
        if size:
            input.feed(size)
        if self.tally_due or (self._played - self._told) & _COUNT >= WINDOW // 2:
            if not writer:
                return
            self.tally_due = False
            self._told = self._played
            writer.add(self.number << 4 | TALLY, self._played, 0, 0, self._sent)
        self.due = played != self._received

    def send(self, writer: FrameWriter) -> None:
        output = self.output
        if not output.end:
            output.refill()
        start = at = self._at
        end, sent = output.end, self._sent
        last = sent + (self._credit if self._credit < BURST else BURST)
        while at < end and sent < last:
            at = writer.add_midi(self.number, output.queue, at, end, sent & _COUNT)
            sent += 1
        self._credit -= sent - self._sent
        self._sent = sent & _COUNT
        output.sent = (output.sent + at - start) & WRAP
        if at == end:
            output.end = at = 0
        self._at = at

    def _on_tally(self, played: int) -> None:
        credit = (played + WINDOW - self._sent) & _COUNT
        self._credit = credit if credit <= WINDOW else 0

    def _lose_until(self, count: int) -> None:
        if (count - self._received) & _COUNT > WINDOW or (count - self._played) & _COUNT > WINDOW:
            self._received = self._played = (count - 1) & _COUNT  # out of step: the sender is right
        while self._received != count:
            self._waiting[self._received % WINDOW] = _LOST
            self._received = (self._received + 1) & _COUNT
        self.tally_due = self.has_lost = True
