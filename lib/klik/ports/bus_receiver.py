"""The input pin of a bus line, whose frames may hold any byte."""

from array import array

from micropython import const

from klik.ports import pins
from klik.ports.bus import BAUD
from klik.ports.pio import receiver

OVERRUN = const(-1)


class Receiver:
    """It zeroes each entry of the ring that it takes, so `ring[at]` tells if there is any."""

    def __init__(self, pin: str, size: int) -> None:
        self.ring = array("H", bytes(2 * size))  # the size is a power of two
        self.at = 0
        self._last = size - 1
        self._lost = False
        self._machine = receiver(pins.find(pin), BAUD, self.ring)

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

    def tend(self) -> None:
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
