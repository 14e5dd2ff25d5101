"""Serial lines on PIO state machines, with DMA both ways, and the jack that is made of two."""

from array import array

import rp2pio
from micropython import const

from klik.inlet import BATCH, BUFFER, views_of
from klik.outlet import QUEUE
from klik.ports import pio_programs
from klik.ports.port import BAUD, RECEIVE_BYTES, Driver, Port
from klik.ticks import WRAP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from microcontroller import Pin

OVERRUN = const(-1)
_MOST = const(15)
_BULK = const(8)  # bytes of backlog at a time: a clock that overtakes waits for these and the FIFO


class Receiver:
    """DMA writes round a ring for ever; the reader zeroes what it takes. `ring[at]` tells if there is any."""

    def __init__(self, pin: "Pin", baud: int = BAUD, size: int = RECEIVE_BYTES) -> None:
        self.ring = array("H", bytes(2 * size))  # the size is a power of two
        self.at = 0
        self._last = size - 1
        self._lost = False
        self._machine = rp2pio.StateMachine(
            array("H", pio_programs.RECEIVE),
            frequency=baud * pio_programs.RECEIVE_CLOCKS,
            first_in_pin=pin,
            pull_in_pin_up=1,
            jmp_pin=pin,
            in_shift_right=True,
        )
        try:
            self._machine.background_read(loop=self.ring)
        except OSError:
            self.deinit()
            raise RuntimeError("no DMA channel is free")

    def read(self, buffer: bytearray, most: int) -> int:
        """Move up to `most` bytes into `buffer` and say how many, or OVERRUN once if some were lost."""
        ring, at, last = self.ring, self.at, self._last
        if ring[at - 1] or self._lost:
            return self._start_over()
        count = 0
        while count < most and (entry := ring[at]):
            ring[at] = 0
            buffer[count] = entry - 0x100
            count += 1
            at = (at + 1) & last
        self.at = at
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

    def deinit(self) -> None:
        self._machine.deinit()

    def _start_over(self) -> int:
        if self._lost:
            return 0
        for at in range(self._last + 1):
            self.ring[at] = 0
        self._lost = True
        return OVERRUN


class Sender:
    """Fill `buffer` and `send` it, or at `most` so much of it, whenever it is `ready`."""

    def __init__(self, pin: "Pin", baud: int = BAUD, size: int = QUEUE, most: int = 0) -> None:
        self.buffer = bytearray(size)
        self._views = views_of(self.buffer, most)
        self._started = False  # until then the machine claims to be writing
        self._machine = rp2pio.StateMachine(
            array("H", pio_programs.SEND),
            frequency=baud * pio_programs.SEND_CLOCKS,
            first_out_pin=pin,
            initial_out_pin_state=1,
            first_set_pin=pin,
            initial_set_pin_state=1,
            out_shift_right=True,
        )

    def ready(self) -> bool:
        """Whether the DMA has finished with the buffer. Up to eight bytes may still be in the FIFO."""
        return not (self._started and self._machine.writing)

    def send(self, count: int) -> None:
        self._machine.background_write(self._views[count])
        self._started = True

    def deinit(self) -> None:
        self._machine.deinit()


class PioJack(Driver):
    def __init__(self, port: Port, out_pin: "Pin | None", in_pin: "Pin | None") -> None:
        self._port = port
        self._sender = Sender(out_pin, most=_MOST) if out_pin else None
        try:
            self._receiver = Receiver(in_pin) if in_pin else None
        except Exception:
            if self._sender:
                self._sender.deinit()
            raise

    def run(self) -> "Iterator[None]":
        inlet, outlet = self._port.inlet, self._port.outlet
        feed, queue = inlet.feed, outlet.queue
        receiver, sender = self._receiver, self._sender
        ring = receiver.ring if receiver else None
        while True:
            if receiver and ring[receiver.at]:  # type: ignore[index]
                count = receiver.read(BUFFER, BATCH)
                if count == OVERRUN:
                    inlet.overrun()
                else:
                    feed(count)
            if (outlet.end or outlet.behind) and sender and sender.ready():
                if not outlet.end:
                    outlet.refill(_BULK)
                if count := outlet.end:
                    sender.buffer[:] = queue
                    if count > _MOST:
                        count = _MOST
                        outlet.advance(count)
                    else:
                        outlet.end = 0
                    sender.send(count)
                    outlet.sent = (outlet.sent + count) & WRAP
            yield

    def tend(self, now: int) -> None:
        if self._receiver:
            self._receiver.tend()
