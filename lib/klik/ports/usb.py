"""A cable on the class-compliant USB MIDI port."""

from micropython import const
from supervisor import runtime

from klik.batch import BATCH
from klik.ports.port import Driver, Port, primed
from klik.ticks import since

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
        self._buffer = bytearray(_BLANK)
        self._plugged = False
        self._sent = self._sent_at = 0
        port.inlet.listen(self._buffer)
        port.outlet.queue = bytearray(_QUEUE)
        self.tend(0)

    def run(self) -> "Iterator[None]":
        self._outlet.writer = writer = primed(self._send())
        return self._trade(writer)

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

    def _trade(self, writer: "Iterator[None]") -> "Iterator[None]":
        """A read that meets a padding packet reports nothing, but has stored the bytes before it.

        A buffer that is kept blank shows them.
        """
        inlet, outlet = self._inlet, self._outlet
        readinto, buffer, feed, resume = self._readinto, self._buffer, inlet.feed, next
        again = False
        while True:
            if outlet.end or outlet.behind:
                resume(writer)
            if (inlet.held_by is None or not inlet.must_wait()) and (
                (count := readinto(buffer, inlet.batch)) or buffer[0] != _UNUSED
            ):
                try:
                    feed(count or buffer.find(b"\xf4") % (BATCH + 1))
                finally:
                    buffer[:] = _BLANK
                again = count == BATCH and not again
                if again:  # two batches in a pass keep up with a host that fills six jacks
                    continue
            again = False
            yield

    def _send(self) -> "Iterator[None]":
        outlet, queue, write = self._outlet, self._outlet.queue, self._write
        yield
        while True:
            if not outlet.end:
                outlet.refill()
            if end := outlet.end:
                count = write(queue, end) or 0
                outlet.sent += count
                if count == end:
                    outlet.end = 0
                    if outlet.behind:
                        continue
                elif count:
                    outlet.advance(count)
            yield
