"""A cable on the class-compliant USB MIDI port."""

from micropython import const
from supervisor import runtime

from klik.drivers.driver import Driver
from klik.engine.ports.fast_path import BATCH
from klik.engine.ports.port import Port
from klik.ticks import since

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from usb_midi import PortIn, PortOut

    from klik.drivers.driver import Counted

_UNREAD_MS = const(250)  # a host that takes nothing for this long gets no backlog of stale notes
QUEUE = const(99)  # what the USB stack takes at once, and room for one more message
_UNUSED = const(0xF4)
_BLANK = b"\xf4" * BATCH


class UsbCable(Driver):
    def __init__(self, port: Port, port_in: "PortIn", port_out: "PortOut") -> None:
        self._input, self._output = port.input, port.output
        self._readinto: Counted = port_in.readinto  # type: ignore[assignment]
        self._write: Counted = port_out.write  # type: ignore[assignment]
        self._buffer = bytearray(_BLANK)
        self._plugged = False
        self._sent = self._sent_at = 0
        port.input.listen(self._buffer)
        self.poll(0)

    def run(self) -> "Iterator[None]":
        writer = self._output.start_writer(self._send())
        return self._exchange(writer)

    def poll(self, now: int) -> None:
        input, output = self._input, self._output
        plugged = runtime.usb_connected
        if self._plugged and not plugged:
            output.disconnect()
            input.lose_sender()
        self._plugged = plugged
        if not output.end or output.sent != self._sent:
            self._sent = output.sent
            self._sent_at = now
            if plugged:
                output.connect()
        elif since(now, self._sent_at) > _UNREAD_MS:
            output.disconnect()

    def _exchange(self, writer: "Iterator[None]") -> "Iterator[None]":
        """A read that meets a padding packet reports nothing, but has stored the bytes before it.

        A buffer that is kept blank shows them.
        """
        input, output = self._input, self._output
        readinto, buffer, feed, resume = self._readinto, self._buffer, input.feed, next
        again = False
        while input.paused:  # after a fault, and while the last releases leave
            resume(writer)
            yield
        while True:
            if output.end or output.behind:
                resume(writer)
            if (count := readinto(buffer, input.batch)) or buffer[0] != _UNUSED:
                try:
                    feed(count or buffer.find(b"\xf4") % (BATCH + 1))
                finally:
                    buffer[:] = _BLANK
                while input.paused or (input.held_by is not None and input.must_wait()):
                    yield
                    if output.end or output.behind:
                        resume(writer)
                again = count == BATCH and not again
                if again:  # two batches in a pass keep up with a host that fills six jacks
                    continue
            again = False
            yield

    def _send(self) -> "Iterator[None]":
        output, queue, write = self._output, self._output.queue, self._write
        yield
        while True:
            if not output.end:
                output.refill()
            if end := output.end:
                count = write(queue, end) or 0
                output.sent += count
                if count == end:
                    output.end = 0
                    if output.behind:
                        continue
                elif count:
                    output.advance(count)
            yield
