"""The two wires of the bus at one board. Their frames may hold any byte."""

from array import array

from micropython import const

from klik.drivers import pins
from klik.drivers.link.frames import FRAME, FrameWriter
from klik.drivers.pio import receiver, sender

OVERRUN = const(-1)
_BAUD = const(1_000_000)
_CHUNK_FRAMES = const(16)  # in one transfer


class Transmitter:
    """The output pin, and the frames that wait for it."""

    def __init__(self, pin: str, frames: int) -> None:
        chunk = _CHUNK_FRAMES * FRAME
        count = frames // _CHUNK_FRAMES + 1
        self._machine = sender(pins.find(pin), _BAUD)
        self._sending = bytearray(chunk)  # it keeps its room when it shrinks
        self._started = False
        self.writer = FrameWriter(count * _CHUNK_FRAMES, self._write)
        whole = memoryview(self.writer.buffer)
        self._chunks = [whole[at * chunk : (at + 1) * chunk] for at in range(count)]

    def _write(self, buffer: bytearray, start: int, count: int) -> int:
        sending, chunk = self._sending, _CHUNK_FRAMES * FRAME
        if self._started and self._machine.writing:
            return 0
        if count > chunk:
            count = chunk
        sending[:] = self._chunks[start // chunk]
        sending[count:] = b""
        self._machine.background_write(sending)
        self._started = True
        return count


class Receiver:
    """An input pin. It zeroes each entry of the ring that it takes, so `ring[at]` tells if there is any."""

    def __init__(self, pin: str, size: int) -> None:
        self.ring = array("H", bytes(2 * size))  # the size is a power of two
        self.at = 0
        self._last = size - 1
        self._lost = False
        self._machine = receiver(pins.find(pin), _BAUD, self.ring)

    def read(self, buffer: memoryview, most: int) -> int:
        """Move up to `most` bytes into `buffer` and say how many, or OVERRUN once if some were lost."""
        ring, at = self.ring, self.at
        if ring[at - 1] or self._lost:
            return self._start_over()
        last = self._last
        at += ~last  # counted from the end, it need not wrap in the loop
        for count in range(most):
            entry = ring[at]
            if not entry:
                break
            ring[at] = 0
            buffer[count] = entry - 0x100
            at += 1
        else:
            count = most
        self.at = at & last
        return count

    def poll(self) -> None:
        """After an overrun, find where the DMA is writing. It takes a search, so not in every pass."""
        ring = self.ring
        if self._lost and any(ring):
            self._lost = False
            for at in range(self._last + 1):
                if ring[at] and not ring[at - 1]:
                    self.at = at
                    break

    def _start_over(self) -> int:
        if self._lost:
            return 0
        for at in range(self._last + 1):
            self.ring[at] = 0
        self._lost = True
        return OVERRUN
