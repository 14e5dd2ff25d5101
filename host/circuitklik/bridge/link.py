"""The desktop's end of the serial link to a board. It does no input or output of its own."""

import io
from typing import TYPE_CHECKING, cast

from klik.drivers.link.caller import Caller
from klik.drivers.link.frames import FrameWriter
from klik.drivers.link.link import frames_per_pass
from klik.drivers.link.stream import BURST, PortStream
from klik.ticks import WRAP

if TYPE_CHECKING:
    from klik.engine.ports.input import Input
    from klik.engine.ports.output import Output

_CABLES = 16
_POLL_MS = 100


class Link:
    """Cables count from 0.

    With `show_breaks`, `receive` gives empty bytes at the place where a cable has lost something,
    to a garbled frame or because the board has gone.
    """

    def __init__(self, show_breaks: bool = False) -> None:
        self._arrived: list[tuple[int, bytes]] = []
        self._input = io.BytesIO()
        self._output = bytearray()
        self._polled_at: int | None = None
        self._outboxes = [_Outbox() for _ in range(_CABLES)]
        streams = []
        for cable, outbox in enumerate(self._outboxes):
            inbox = _Inbox(cable, self._arrived, show_breaks)
            streams.append(PortStream(cast("Input", inbox), cast("Output", outbox), inbox.buffer))
        self._caller = _BridgeCaller(streams)
        self._read = self._caller.reader(lambda buffer, _: self._input.readinto(buffer))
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

    def was_garbled(self) -> bool:
        """Whether frames have been lost, in either direction, since the last call."""
        garbled = self._caller.garbled or self._caller.garbled_there
        self._caller.garbled = self._caller.garbled_there = False
        return garbled

    def send(self, cable: int, data: bytes) -> None:
        """Queue MIDI bytes. They wait until the board answers and has room, and are dropped if it goes."""
        if not 0 <= cable < _CABLES:
            raise ValueError(f"cables count from 0 to {_CABLES - 1}, not to {cable}")
        self._outboxes[cable].later += data

    def backlog(self, cable: int) -> int:
        """How many of a cable's bytes `outgoing` has yet to give."""
        return self._outboxes[cable].backlog()

    def outgoing(self, now_ms: float) -> bytes:
        """What to write to the serial port now. Ask after `send` and `receive`, and every 100 ms."""
        now = int(now_ms)
        if self._polled_at is None or now - self._polled_at >= _POLL_MS:
            self._polled_at = now
            self._caller.poll(now & WRAP)
        return self._drain()

    def receive(self, data: bytes) -> list[tuple[int, bytes]]:
        """Take what the board wrote, and return the MIDI bytes in it, packet by packet, with their cables."""
        self._input = io.BytesIO(data)
        while not self._read(BURST):
            self._caller.work(None)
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
    """Has a stream for every cable, and uses those that the board names."""

    def __init__(self, streams: list[PortStream]) -> None:
        super().__init__(streams, range(0), 0, lambda present: None)
        self.carried = range(0)
        self._all_streams = streams

    def _connect(self, first: int, count: int) -> None:
        self.carried = range(_CABLES)[first : first + count]
        self.streams = self._all_streams[first:]
        super()._connect(first, count)


class _Inbox:
    """Stands where the firmware has an input, and never holds the board back."""

    held_by = None
    paused = False
    batch = 3

    def __init__(self, cable: int, arrived: list[tuple[int, bytes]], show_breaks: bool) -> None:
        self.buffer = bytearray(self.batch)
        self._cable = cable
        self._arrived = arrived
        self._show_breaks = show_breaks

    def feed(self, count: int) -> None:
        if count:
            self._arrived.append((self._cable, bytes(self.buffer[:count])))

    def lose_sender(self) -> None:
        if self._show_breaks:
            self._arrived.append((self._cable, b""))

    overrun = lose_sender


class _Outbox:
    """Stands where the firmware has an output: one queue of any length."""

    def __init__(self) -> None:
        self.queue = bytearray()
        self.end = self.sent = 0
        self.later = bytearray()
        self._sent_before = 0  # `sent` when the queue's first byte was next

    @property
    def behind(self) -> bool:
        return bool(self.later)

    def backlog(self) -> int:
        unsent = self.end - ((self.sent - self._sent_before) & WRAP) if self.end else 0
        return unsent + len(self.later)

    def refill(self) -> None:
        self.queue, self.later = self.later, bytearray()
        self.end = len(self.queue)
        self._sent_before = self.sent

    def connect(self) -> None:
        pass

    def disconnect(self) -> None:
        self.later.clear()
