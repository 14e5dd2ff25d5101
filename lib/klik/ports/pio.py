"""Serial lines on PIO state machines, with DMA both ways, and the jack that is made of two."""

from array import array

import rp2pio
from micropython import const

from klik.batch import BATCH, BUFFER, LONG
from klik.outlet import QUEUE
from klik.ports import pio_programs
from klik.ports.port import BAUD, RECEIVE_BYTES, Driver, Port
from klik.ticks import WRAP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from microcontroller import Pin

OVERRUN = const(-1)
# Machines share a program, and so its room in the PIO, only if it is the very same array.
_RECEIVE = array("H", pio_programs.RECEIVE)
_SEND = array("H", pio_programs.SEND)
_BULK = const(8)  # bytes of backlog at a time: a clock that overtakes waits for these and the FIFO


class Receiver:
    """DMA writes round a ring for ever; the reader zeroes what it takes. `ring[at]` tells if there is any."""

    def __init__(self, pin: "Pin", baud: int = BAUD, size: int = RECEIVE_BYTES) -> None:
        self.ring = array("H", bytes(2 * size))  # the size is a power of two
        self.at = 0
        self._last = size - 1
        self._lost = False
        self._machine = rp2pio.StateMachine(
            _RECEIVE,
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

    def put_back(self, byte: int) -> None:
        self.at = at = (self.at - 1) & self._last
        self.ring[at] = 0x100 | byte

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
    def __init__(self, pin: "Pin", baud: int = BAUD, size: int = QUEUE) -> None:
        self._buffer = bytearray(size)  # it keeps its room when it shrinks
        self._started = False  # until then the machine claims to be writing
        self._machine = rp2pio.StateMachine(
            _SEND,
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

    def send(self, data: "bytearray | memoryview", count: int) -> None:
        """Send the start of `data`, once it is `ready`."""
        buffer = self._buffer
        buffer[:] = data
        buffer[count:] = b""
        self._machine.background_write(buffer)
        self._started = True

    def deinit(self) -> None:
        self._machine.deinit()


class PioJack(Driver):
    def __init__(self, port: Port, out_pin: "Pin | None", in_pin: "Pin | None") -> None:
        self._port = port
        self._sender = Sender(out_pin) if out_pin else None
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
        if receiver:
            ring, read = receiver.ring, receiver.read
        if sender:
            ready, send = sender.ready, sender.send
        begun = 0
        while True:
            if receiver is not None and ring[receiver.at]:  # an object's truth takes 10 us to find
                count = read(BUFFER, BATCH)
                while count >= LONG and (count + begun) % 3:  # whole messages are parsed faster
                    count -= 1
                    receiver.put_back(BUFFER[count])
                if count == OVERRUN:
                    inlet.overrun()
                else:
                    begun = feed(count)
            if (outlet.end or outlet.behind) and ready():
                if not outlet.end:
                    outlet.refill(_BULK)
                if count := outlet.end:
                    outlet.end = 0
                    send(queue, count)
                    outlet.sent = (outlet.sent + count) & WRAP
            yield

    def tend(self, now: int) -> None:
        if self._receiver:
            self._receiver.tend()
