"""A jack on a hardware UART."""

import busio
from micropython import const
from supervisor import ticks_ms

from klik.batch import BATCH, BUFFER, LONG
from klik.ports.port import BAUD, Driver, Port
from klik.ticks import WRAP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from microcontroller import Pin

    from klik.ports.port import Counted

# A write blocks once 33 bytes are unsent, so the bytes ahead of the wire are reckoned from the
# clock, in eighths: the wire takes 25 of those a millisecond. The clock can be 2 ms off.
_PER_MS = const(25)
_MOST_AHEAD = const(26)
_BULK_AHEAD = const(12)  # with a backlog: a clock that overtakes it waits for no more than these


class UartJack(Driver):
    def __init__(self, port: Port, out_pin: "Pin | None", in_pin: "Pin | None", size: int) -> None:
        self._port = port
        self._size = size if in_pin else 0  # of the receive buffer
        self._uart = busio.UART(out_pin, in_pin, baudrate=BAUD, timeout=0, receiver_buffer_size=size)

    def run(self) -> "Iterator[None]":
        uart, size = self._uart, self._size
        inlet, outlet = self._port.inlet, self._port.outlet
        feed, queue = inlet.feed, outlet.queue
        readinto: Counted = uart.readinto  # type: ignore[assignment]
        write: Counted = uart.write  # type: ignore[assignment]
        ahead = begun = 0
        then = ticks_ms()
        while True:
            if size and (count := uart.in_waiting):  # `readinto` alone does not see the FIFO
                if count < size:
                    if count >= LONG:  # cut where a message should end: the next batch is parsed faster
                        count = count if count < BATCH else BATCH
                        count -= (count + begun) % 3
                    begun = feed(readinto(BUFFER, count) or 0)
                else:
                    uart.reset_input_buffer()
                    inlet.overrun()
            if (count := outlet.end) or outlet.behind:
                now = ticks_ms()
                elapsed = (now - then) & WRAP
                then = now
                ahead = ahead - elapsed * _PER_MS if elapsed < 9 else 0
                if ahead < 0:
                    ahead = 0
                if not count and ahead < (_BULK_AHEAD - 2) * 8:
                    outlet.refill(_BULK_AHEAD - (ahead >> 3))
                    count = outlet.end
                room = _MOST_AHEAD - (ahead >> 3)
                if count > room:
                    count = room
                    write(queue, count)
                    outlet.advance(count)
                elif count:
                    write(queue, count)
                    outlet.end = 0
                ahead += count << 3
                outlet.sent = (outlet.sent + count) & WRAP
            yield
