"""The cables that travel over the second USB serial port to `klik bridge`."""

import usb_cdc

from klik.inlet import BUFFER
from klik.names import CABLE
from klik.ports.frames import FrameWriter
from klik.ports.lane import BURST, Lane
from klik.ports.link import Answerer, frames_per_pass
from klik.ports.panel import Panel
from klik.ports.port import Driver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator


def start(panel: Panel, cables: range, on_presence: "Callable[[bool], None]") -> None:
    """Add the cables' ports. `on_presence` hears when a bridge comes and when it has gone."""
    ports = [panel.add(CABLE + index, patient=True) for index in cables]
    if usb_cdc.data:
        lanes = [Lane(port.inlet, port.outlet, BUFFER) for port in ports]
        panel.drivers.append(_Bridge(usb_cdc.data, lanes, cables, on_presence))


class _Bridge(Driver):
    def __init__(
        self, serial: usb_cdc.Serial, lanes: list[Lane], cables: range, on_presence: "Callable[[bool], None]"
    ) -> None:
        serial.timeout = serial.write_timeout = 0
        self._serial = serial
        self._link = Answerer(lanes, cables, 0, on_presence)
        # The stubs lack the offset and the length that a stream's `write` and `readinto` take.
        self._writer = FrameWriter(frames_per_pass(len(lanes)), serial.write)  # type: ignore[arg-type]
        self._port_open = False
        self._awake = False  # without a bridge only `tend` looks at the port

    def run(self) -> "Iterator[None]":
        serial, link, writer = self._serial, self._link, self._writer
        read, work = link.reader(serial.readinto), link.work  # type: ignore[arg-type]
        while True:
            if self._awake:
                if serial.in_waiting:
                    read(BURST)
                work(None if writer.end else writer)
                if writer.end:
                    writer.flush()
            yield

    def tend(self, now: int) -> None:
        link, serial = self._link, self._serial
        if serial.connected != self._port_open:
            self._port_open = not self._port_open
            if not self._port_open:
                self._writer.clear()
                link.hang_up()
            elif not (link.connected or link.called):
                link.hang_up()  # a bridge that has outlived our restart calls again at once
        link.tend(now)
        self._awake = link.connected or link.called or serial.in_waiting > 0
        if link.busy and self._port_open:
            self._awake = True

    def idle_ms(self) -> int:
        has_work = self._link.connected if self._writer.end else self._link.busy
        return 0 if self._awake and has_work else 1000
