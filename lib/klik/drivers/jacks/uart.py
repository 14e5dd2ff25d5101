"""A jack on a hardware UART."""

import busio
from micropython import const
from supervisor import ticks_ms

from klik.drivers.driver import Driver
from klik.drivers.jacks import BAUD, MOST_LATE, OVERLOAD_BYTES, report_overrun
from klik.engine.ports.fast_path import BATCH, BUFFER
from klik.engine.ports.port import Port

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from microcontroller import Pin

    from klik.drivers.driver import Counted

# A write blocks once 33 bytes are unsent, so the bytes ahead of the wire are reckoned from the
# clock, in eighths: the wire takes 25 of those a millisecond. The clock can be 2 ms off.
_PER_MS = const(25)
_CYCLE = const(0xFFFFF)  # the reckoning wraps here, to stay a small integer
_MOST_AHEAD = const(26)
_BULK_AHEAD = const(12)  # with a backlog: a clock that overtakes it waits for no more than these
_FIFO_FULL = const(26)  # new bytes: its 32, less the 5 by which the count of the old ones may be too high
_OVERRUN = const(0x08)  # in the UART's status register


class UartJack(Driver):
    def __init__(self, port: Port, out_pin: "Pin | None", in_pin: "Pin | None", size: int, unit: int) -> None:
        """`unit` is the number of the UART that has these pins."""
        from klik.drivers import pads

        self._port, self._output = port, port.output
        size += OVERLOAD_BYTES
        self._size = size if in_pin else 0  # of the receive buffer
        self._uart = busio.UART(out_pin, in_pin, baudrate=BAUD, timeout=0, receiver_buffer_size=size)
        self._status = pads.register(0x40034004 + 0x4000 * unit, 0x40070004 + 0x8000 * unit)
        if out_pin:
            pads.drive_fully(out_pin)
        if in_pin:
            pads.pull_up(in_pin)
            self._uart.reset_input_buffer()  # of what it caught while it floated

    def run(self) -> "Iterator[None]":
        self._output.start_writer(self._send())
        return self._receive()

    def _receive(self) -> "Iterator[None]":
        uart, size, input = self._uart, self._size, self._port.input
        feed, parse = input.feed, input.parse
        readinto: Counted = uart.readinto  # type: ignore[assignment]
        while not size:
            yield
        begun = left = 0
        may_wait = False
        while True:
            while not (count := uart.in_waiting):  # `readinto` alone does not see the FIFO
                may_wait = False
                yield
            if count > 2:
                may_wait = True
                if count < 6 and not begun:
                    count = 3
                elif (count - left < _FIFO_FULL or not self._has_overrun()) and count < size:
                    left = count
                    if count > input.batch:
                        input.overloaded = count > size - OVERLOAD_BYTES
                        count = BATCH if input.overloaded else input.batch
                    count -= (count + begun) % 3  # cut where a message should end
                    left -= count
                else:
                    uart.reset_input_buffer()
                    self._has_overrun()  # a full buffer overruns the FIFO too, which is the same loss
                    report_overrun(self._port)
                    begun = left = 0
                    continue
            elif may_wait and not begun:  # a whole message is passed on faster, so give it one more pass
                may_wait = False
                input.traffic.mid_message = True
                yield
                continue
            begun = (parse if begun else feed)(readinto(BUFFER, count) or 0)
            yield
            while input.paused:
                yield

    def _has_overrun(self) -> bool:
        """Whether the FIFO has run over since the last call, as it does while the flash is written.

        `busio` does not tell. Reading the register allocates, so ask only when a FIFO's worth came at once.
        """
        status = self._status
        if status is None or not status[0:4][0] & _OVERRUN:
            return False
        status[0:4] = bytearray(4)
        return True

    def _send(self) -> "Iterator[None]":
        output, queue, clock = self._output, self._output.queue, ticks_ms
        write: Counted = self._uart.write  # type: ignore[assignment]
        free_at, room = 0, _BULK_AHEAD
        late = 0  # times in a row that there was a backlog, and the last bytes had already gone
        while True:
            yield
            count = output.end
            if early := 0 < count <= room:  # there was room for it last time, so the reckoning can wait
                write(queue, count)
                output.end = 0
            now = (clock() & _CYCLE) * _PER_MS
            ahead = (free_at - now) & _CYCLE
            if ahead > _MOST_AHEAD * 8:
                ahead = 0
            room = (_MOST_AHEAD * 8 - ahead) >> 3
            if not early:
                if not count and ahead < (_BULK_AHEAD - 2) * 8:
                    output.refill((_BULK_AHEAD if late < MOST_LATE else _MOST_AHEAD) - (ahead >> 3))
                    count = output.end
                    late = late + 1 if output.behind and count and ahead < _PER_MS else 0
                if count <= room:
                    write(queue, count)
                    output.end = 0
                elif count := room:
                    write(queue, count)
                    output.advance(count)
            room -= count
            free_at = now + ahead + (count << 3)
            output.sent += count
