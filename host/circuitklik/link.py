"""The desktop's end of the serial link to a board. It does no input or output of its own."""

import io
from typing import TYPE_CHECKING, cast

from klik.ports.frames import FRAME, FrameWriter
from klik.ports.lane import BREAK, BURST, Lane
from klik.ports.link import Caller, frames_per_pass
from klik.ticks import WRAP

if TYPE_CHECKING:
    from klik.inlet import Inlet
    from klik.outlet import Outlet

_CABLES = 16
_TEND_MS = 100


class Link:
    """Cables count from 0.

    With `show_breaks`, `receive` gives empty bytes at the place where a cable has lost something,
    to a garbled frame or because the board has gone.
    """

    def __init__(self, show_breaks: bool = False) -> None:
        self._arrived: list[tuple[int, bytes]] = []
        self._input = io.BytesIO()
        self._output = bytearray()
        self._tended_at: int | None = None
        self._outboxes = [_Outbox() for _ in range(_CABLES)]
        lanes = []
        for cable, outbox in enumerate(self._outboxes):
            inbox = _Inbox(cable, self._arrived, show_breaks)
            lanes.append(Lane(cast("Inlet", inbox), cast("Outlet", outbox), inbox.buffer))
        self._caller = _BridgeCaller(lanes, self._input)
        self._writer = FrameWriter(frames_per_pass(_CABLES), self._write)

    @property
    def carried(self) -> range:
        """The cables that travel over the link; none while no board answers."""
        return self._caller.carried if self._caller.connected else range(0)

    @property
    def cables(self) -> int:
        """How many cables the board has, with those on its USB MIDI port; 0 while it does not answer."""
        return self.carried.stop

    @property
    def other_protocol(self) -> int:
        """The board's version of the protocol if it is not ours, or 0."""
        return self._caller.other_protocol

    def send(self, cable: int, data: bytes) -> None:
        """Queue MIDI bytes. They wait until the board answers and has room for them."""
        if not 0 <= cable < _CABLES:
            raise ValueError(f"cables count from 0 to {_CABLES - 1}, not to {cable}")
        self._outboxes[cable].add(data)

    def backlog(self, cable: int) -> int:
        """How many of a cable's bytes `outgoing` has yet to give."""
        return self._outboxes[cable].backlog()

    def outgoing(self, now_ms: float) -> bytes:
        """What to write to the serial port now. Ask after `send` and `receive`, and every 100 ms."""
        now = int(now_ms)
        if self._tended_at is None or now - self._tended_at >= _TEND_MS:
            self._tended_at = now
            self._caller.tend(now & WRAP)
        return self._drain()

    def receive(self, data: bytes) -> list[tuple[int, bytes]]:
        """Take what the board wrote, and return the MIDI bytes in it, packet by packet, with their cables."""
        self._input.seek(0)
        self._input.truncate()
        self._input.write(data)
        self._input.seek(0)
        while not self._caller.read(len(data) // FRAME + 1):
            pass
        for _ in range(BURST):
            if not self._caller.busy:
                break
            self._caller.work(None)
        arrived = self._arrived[:]
        self._arrived.clear()
        return arrived

    def goodbye(self) -> bytes:
        """Part from the board, and return the last bytes to write. A later `outgoing` calls it again."""
        self._caller.hang_up()
        return self._drain()

    def _drain(self) -> bytes:
        while True:
            self._caller.work(self._writer)
            if not self._writer.end:
                break
            self._writer.flush()
        output = bytes(self._output)
        self._output.clear()
        return output

    def _write(self, buffer: bytearray, start: int, count: int) -> int:
        self._output += buffer[start : start + count]
        return count


class _BridgeCaller(Caller):
    """Has a lane for every cable, and uses those that the board names."""

    def __init__(self, lanes: list[Lane], stream: io.BytesIO) -> None:
        super().__init__(lanes, range(0), 0, stream.readinto, lambda present: None)
        self.carried = range(0)
        self._all_lanes = lanes

    def _connect(self, first: int, count: int) -> None:
        self.carried = range(_CABLES)[first : first + count]
        self.lanes = self._all_lanes[first:]
        super()._connect(first, count)


class _Inbox:
    """Stands where the firmware has an inlet, and never holds the board back."""

    held_by = None

    def __init__(self, cable: int, arrived: list[tuple[int, bytes]], show_breaks: bool) -> None:
        self.buffer = bytearray(3)
        self._cable = cable
        self._arrived = arrived
        self._show_breaks = show_breaks

    def feed(self, count: int) -> None:
        if self.buffer[0] != BREAK:
            self._arrived.append((self._cable, bytes(self.buffer[:count])))

    def vanish(self) -> None:
        if self._show_breaks:
            self._arrived.append((self._cable, b""))


class _Outbox:
    """Stands where the firmware has an outlet: one queue of any length."""

    behind = False

    def __init__(self) -> None:
        self.queue = bytearray()
        self.end = 0
        self.sent = 0
        self._sent_before = 0  # `sent` when the queue's first byte was next
        self._later = bytearray()
        self._cut = False  # the board has restarted: data bytes belong to a message that it never saw

    def add(self, data: bytes) -> None:
        self._later += data
        self._drop_orphans()
        self.behind = bool(self._later)

    def backlog(self) -> int:
        return len(self._unsent()) + len(self._later)

    def refill(self) -> None:
        self.queue, self._later = self._later, bytearray()
        self.end = len(self.queue)
        self.behind = False
        self._sent_before = self.sent

    def connect(self) -> None:
        pass

    def disconnect(self) -> None:
        self._later[:0] = self._unsent()
        self._cut = True
        self.add(b"")

    def _unsent(self) -> memoryview:
        return memoryview(self.queue)[(self.sent - self._sent_before) & WRAP : self.end]

    def _drop_orphans(self) -> None:
        if self._cut:
            starts = (at for at, byte in enumerate(self._later) if 0x80 <= byte < 0xF7)
            start = next(starts, len(self._later))
            self._cut = start == len(self._later)
            self._later[:start] = bytes(byte for byte in self._later[:start] if byte > 0xF7)
