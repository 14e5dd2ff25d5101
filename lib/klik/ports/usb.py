"""A cable on the class-compliant USB MIDI port."""

from micropython import const
from supervisor import runtime

from klik.batch import BATCH, views_of
from klik.ports.port import Driver, Port
from klik.ticks import WRAP, since

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from usb_midi import PortIn, PortOut

    from klik.ports.port import Counted

_DEAF_MS = const(250)  # a host that takes nothing for this long gets no backlog of stale notes
_QUEUE = const(99)  # what the USB stack takes at once, and room for one more message
_UNUSED = const(0xF4)
_BLANK = b"\xf4" * BATCH


class UsbCable(Driver):
    def __init__(self, port: Port, port_in: "PortIn", port_out: "PortOut") -> None:
        self._inlet, self._outlet = port.inlet, port.outlet
        self._readinto: Counted = port_in.readinto  # type: ignore[assignment]
        self._write: Counted = port_out.write  # type: ignore[assignment]
        self._buffer = bytearray(BATCH)
        self._plugged = False
        self._sent = self._sent_at = 0
        port.inlet.listen(self._buffer, views_of(self._buffer))
        port.outlet.flush = self._flush
        port.outlet.queue = bytearray(_QUEUE)
        self.tend(0)

    def run(self) -> "Iterator[None]":
        inlet, outlet = self._inlet, self._outlet
        readinto, buffer, feed, flush = self._readinto, self._buffer, inlet.feed, self._flush
        count = 1
        while True:
            if outlet.end:
                flush()
            while outlet.behind and not outlet.end:
                outlet.refill()
                if not outlet.end:
                    break
                flush()
            again = True
            while inlet.held_by is None or not inlet.must_wait():
                # A read that meets a padding packet reports nothing, though it has stored the
                # bytes before it. A buffer that is kept blank shows them.
                if count:
                    buffer[:] = _BLANK
                count = readinto(buffer, inlet.batch) or 0
                if not count:
                    if buffer[0] == _UNUSED:
                        break
                    count = buffer.find(b"\xf4") % (BATCH + 1)
                feed(count)
                if count < BATCH or not again:
                    break
                again = False  # two batches in a pass keep up with a host that fills six jacks
            yield

    def tend(self, now: int) -> None:
        inlet, outlet = self._inlet, self._outlet
        plugged = runtime.usb_connected
        if self._plugged and not plugged:
            outlet.disconnect()
            inlet.vanish()
        self._plugged = plugged
        if not outlet.end or outlet.sent != self._sent:
            self._sent = outlet.sent
            self._sent_at = now
            if plugged:
                outlet.connect()
        elif since(now, self._sent_at) > _DEAF_MS:
            outlet.disconnect()

    def _flush(self) -> None:
        outlet, write = self._outlet, self._write
        count = write(outlet.queue, outlet.end) or 0
        if count == outlet.end:
            outlet.end = 0
        elif count:
            outlet.advance(count)
        outlet.sent = (outlet.sent + count) & WRAP
