"""A jack on two PIO state machines.

DMA writes its input round a ring in which F5 marks an empty place. The ring is made of parts, each
blanked when it has been read; if the part behind the reader is written to its end, bytes are lost.
Each part is blanked through a view of its own: assigning to a slice makes CircuitPython copy all that
lies behind it onto itself, which can undo a write of the DMA.
"""

from micropython import const

from klik.batch import BATCH, BUFFER, CHANNEL, SYSTEM
from klik.outlet import QUEUE
from klik.ports.pio import receiver, sender
from klik.ports.port import BAUD, RECEIVE_BYTES, Driver, Port, primed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from microcontroller import Pin
    from rp2pio import StateMachine

_EMPTY = const(0xF5)
_PART = const(64)
_PART_BITS = const(6)
_RING = const(1344)  # whole parts, and a multiple of three, which cuts the fewest messages
_LOST = const(1345)  # after an overrun the reader stands here, until `tend` has found the DMA
_BLANK = b"\xf5" * _PART
_BULK = const(8)  # bytes of backlog at a time: a clock that overtakes waits for these and the FIFO
_PATIENCE = const(7)  # passes to wait for the rest of a message, as a whole one is passed on faster


class PioJack(Driver):
    def __init__(self, port: Port, out_pin: "Pin | None", in_pin: "Pin | None") -> None:
        self._inlet, self._outlet = port.inlet, port.outlet
        self._ring = bytearray(b"\xf5" * (_RING + 3 if in_pin else 1))  # past its end it stays empty
        view = memoryview(self._ring)
        self._parts = tuple(view[at : at + _PART] for at in range(0, _RING if in_pin else 0, _PART))
        self._at = 0  # the next byte to read
        self._behind = _RING - 1  # the end of the part before that
        self._sending = bytearray(QUEUE)  # it keeps its room when it shrinks
        self._started = False
        self._sender = sender(out_pin, BAUD) if out_pin else None
        try:
            if in_pin:
                self._receiver = receiver(in_pin, BAUD, view[:_RING])
                port.inlet.listen(self._ring)
        except Exception:
            if self._sender:
                self._sender.deinit()
            raise

    def run(self) -> "Iterator[None]":
        if self._sender:
            self._outlet.writer = primed(self._send(self._sender))
        return self._receive()

    def tend(self, now: int) -> None:
        ring = self._ring
        if self._at == _LOST and ring.count(b"\xf5") < len(ring):
            for at in range(_RING):
                if ring[at] != _EMPTY and ring[(at or _RING) - 1] == _EMPTY:
                    self._at, self._behind = at, (at - at % _PART - 1) % _RING
                    return
            self._start_over()

    def idle_ms(self) -> int:
        return 1000 if self._ring[self._at] == _EMPTY else 0

    def _receive(self) -> "Iterator[None]":
        ring, inlet = self._ring, self._inlet
        feed, parse = inlet.feed, inlet.parse
        begun = waited = 0
        while True:
            while ring[(at := self._at)] == _EMPTY:
                yield
            end = at + 2 - begun
            if ring[end] != _EMPTY:  # cut where a message should end
                while ring[end + 3] != _EMPTY:
                    end += 3
                    if end - at + 3 >= inlet.batch:
                        inlet.swamped = ring[(at + RECEIVE_BYTES) % _RING] != _EMPTY
                        if not inlet.swamped or end - at + 3 >= BATCH:
                            break
                end += 1
            elif waited < _PATIENCE and end < _RING and CHANNEL[ring[at]] != SYSTEM and not inlet.tracked:
                waited += 1
                inlet.pool.midway = True
                yield
                continue
            else:
                end = at + (1 if ring[at + 1] == _EMPTY else 2)
            if ring[(behind := self._behind)] != _EMPTY:
                self._start_over()
                continue
            waited = 0
            inlet.start = at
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
                    if ring[behind] == _EMPTY:  # a command may have kept us for long
                        self._behind = at | _PART - 1
                        self._parts[at >> _PART_BITS][:] = _BLANK
            if end < _RING - 2:  # else there may be more round the end
                yield

    def _start_over(self) -> None:
        for part in self._parts:
            part[:] = _BLANK
        self._at = _LOST
        self._inlet.overrun()

    def _send(self, machine: "StateMachine") -> "Iterator[None]":
        outlet, queue, sending = self._outlet, self._outlet.queue, self._sending
        write, started = machine.background_write, self._started
        while True:
            yield
            if not (started and machine.writing):
                if not outlet.end:
                    outlet.refill(_BULK)
                if count := outlet.end:
                    sending[:] = queue
                    sending[count:] = b""
                    write(sending)
                    outlet.end = 0
                    outlet.sent += count
                    if not started:
                        started = self._started = True
