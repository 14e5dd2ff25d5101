"""A jack on two PIO state machines.

DMA writes its input round a ring in which F5 marks an empty place. The ring is made of parts, each
blanked when it has been read; if the part behind the reader is written to its end, bytes are lost.
Each part is blanked through a view of its own: assigning to a slice makes CircuitPython copy all that
lies behind it onto itself, which can undo a write of the DMA.
"""

from micropython import const

from klik.drivers.driver import Driver
from klik.drivers.jacks import BAUD, MOST_LATE, RECEIVE_BYTES, report_overrun
from klik.drivers.pio import receiver, sender
from klik.engine.ports.backlog import BLOCK
from klik.engine.ports.fast_path import BATCH, BUFFER
from klik.engine.ports.output import QUEUE
from klik.engine.ports.port import Port
from klik.engine.ports.route import CHANNEL, SYSTEM

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from microcontroller import Pin
    from rp2pio import StateMachine

_EMPTY = const(0xF5)
_PART = const(64)
_PART_BITS = const(6)
_RING = const(1344)  # whole parts, and a multiple of three, which cuts the fewest messages
_LOST = const(1345)  # after an overrun the reader stands here, until `poll` has found the DMA
_BLANK = b"\xf5" * _PART
_BULK = const(8)  # bytes of backlog at a time: a clock that overtakes waits for these and the FIFO
_MOST_WAITS = const(7)  # passes to wait for the rest of a message, as a whole one is passed on faster


class PioJack(Driver):
    def __init__(self, port: Port, out_pin: "Pin | None", in_pin: "Pin | None") -> None:
        self._port, self._output = port, port.output
        self._ring = bytearray(b"\xf5" * (_RING + 3 if in_pin else 1))  # past its end it stays empty
        view = memoryview(self._ring)
        self._parts = tuple(view[at : at + _PART] for at in range(0, _RING if in_pin else 0, _PART))
        self._at = 0  # the next byte to read
        self._sending = bytearray(QUEUE)  # it keeps its room when it shrinks
        self._started = False
        self._sender = sender(out_pin, BAUD) if out_pin else None
        try:
            if in_pin:
                self._receiver = receiver(in_pin, BAUD, view[:_RING])
                port.input.listen(self._ring)
        except Exception:
            if self._sender:
                self._sender.deinit()
            raise

    def run(self) -> "Iterator[None]":
        if self._sender:
            self._output.start_writer(self._send(self._sender))
        return self._receive()

    def poll(self, now: int) -> None:
        ring = self._ring
        if self._at == _LOST and ring.count(b"\xf5") < len(ring):
            for at in range(_RING):
                if ring[at] != _EMPTY and ring[(at or _RING) - 1] == _EMPTY:
                    self._at = at
                    return
            self._start_over()

    def idle_ms(self) -> int:
        return 1000 if self._ring[self._at] == _EMPTY else 0

    def _receive(self) -> "Iterator[None]":
        ring, input = self._ring, self._port.input
        feed, parse = input.feed, input.parse
        circle = memoryview(ring)[:_RING]  # in which -1 is the last byte of the last part
        begun = waited = 0
        while True:
            while ring[(at := self._at)] == _EMPTY:
                yield
            end = at + 2 - begun
            if ring[end] != _EMPTY:  # cut where a message should end
                while ring[end + 3] != _EMPTY:
                    end += 3
                    if end - at + 3 >= input.batch:
                        input.overloaded = ring[(at + RECEIVE_BYTES) % _RING] != _EMPTY
                        if not input.overloaded or end - at + 3 >= BATCH:
                            break
                end += 1
            elif (
                waited < _MOST_WAITS and end < _RING and CHANNEL[ring[at]] != SYSTEM and not input.dispatched
            ):
                waited += 1
                input.traffic.mid_message = True
                yield
                continue
            else:
                end = at + (1 if ring[at + 1] == _EMPTY else 2)
            behind = (at & -_PART) - 1
            if circle[behind] != _EMPTY:
                self._start_over()
                continue
            waited = 0
            input.start = at
            try:
                if begun and end == at + 1:
                    BUFFER[0] = ring[at]
                    begun = parse(1)
                else:
                    begun = feed(end - at)
            finally:
                self._at = end
                if end ^ at >= _PART:
                    self._at = end % _RING
                    if circle[behind] == _EMPTY:  # a pipe may have kept us for long
                        self._parts[at >> _PART_BITS][:] = _BLANK
            if end < _RING - 2:  # else there may be more round the end
                yield
            while input.paused:
                yield

    def _start_over(self) -> None:
        for part in self._parts:
            part[:] = _BLANK
        self._at = _LOST
        report_overrun(self._port)

    def _send(self, machine: "StateMachine") -> "Iterator[None]":
        output, queue, sending = self._output, self._output.queue, self._sending
        write, started = machine.background_write, self._started
        late = 0  # times in a row that there was a backlog, and the last bytes had already gone
        while True:
            yield
            if started and machine.writing:
                late = 0
            else:
                if not output.end:
                    output.refill(_BULK if late < MOST_LATE else BLOCK)
                    late = late + 1 if output.behind and output.end else 0
                if count := output.end:
                    sending[:] = queue
                    sending[count:] = b""
                    write(sending)
                    output.end = 0
                    output.sent += count
                    if not started:
                        started = self._started = True
