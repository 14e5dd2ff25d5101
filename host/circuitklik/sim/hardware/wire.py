"""Serial wires, modelled a byte at a time."""

from collections import deque
from collections.abc import Callable

from circuitklik.sim.runtime.timeline import SECOND, Timeline

MIDI_BAUD = 31250
_BITS_PER_BYTE = 10
_BAUD_TOLERANCE = 0.04

Listener = Callable[[int, int], None]  # Takes a byte, and the baud rate at which it was sent.


def byte_time(baud: int) -> int:
    return max(1, round(_BITS_PER_BYTE * SECOND / baud))


def can_receive(sent_baud: int, own_baud: int) -> bool:
    return abs(sent_baud - own_baud) <= own_baud * _BAUD_TOLERANCE


class Wire:
    """Joins a pin to a pin. `garble` may change each byte, or lose it by returning None."""

    def __init__(self, far_end: Listener) -> None:
        self.garble: Callable[[int], int | None] | None = None
        self._far_end = far_end

    def carry(self, byte: int, baud: int) -> None:
        arriving = byte if self.garble is None else self.garble(byte)
        if arriving is not None:
            self._far_end(arriving, baud)


class Transmitter:
    """Sends its queue back to back. A byte stays in `queue` until its stop bit has ended."""

    def __init__(
        self, timeline: Timeline, baud: int, listener: Listener, refill: Callable[[], None] | None = None
    ) -> None:
        self.queue: deque[int] = deque()
        self.baud = baud
        self.byte_time = byte_time(baud)
        self._timeline = timeline
        self._listener = listener
        self._refill = refill
        self._running = False

    def send(self, data: bytes) -> None:
        self.queue.extend(data)
        if self.queue and not self._running:
            self._running = True
            self._timeline.after(self.byte_time, self._finish_byte)

    def _finish_byte(self) -> None:
        if self.queue:
            self._listener(self.queue.popleft(), self.baud)
            if self._refill:
                self._refill()
        self._running = bool(self.queue)
        if self._running:
            self._timeline.after(self.byte_time, self._finish_byte)
