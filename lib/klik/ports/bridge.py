"""The cables that travel over the second USB serial port to `klik bridge`."""

import usb_cdc

from klik import console, modules
from klik.batch import BUFFER
from klik.modules import BESIDE_BRIDGE, PER_REMOTE_PORT
from klik.names import CABLE
from klik.ports.answerer import Answerer
from klik.ports.frames import FrameWriter
from klik.ports.lane import BURST, Lane
from klik.ports.link import frames_per_pass
from klik.ports.port import Driver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from klik.ports.panel import Panel


class Bridge(Driver):
    def __init__(self, panel: "Panel", serial: usb_cdc.Serial, cables: range) -> None:
        serial.timeout = serial.write_timeout = 0
        self._serial = serial
        modules.make_room()
        panel.before_bridge()
        fitting = cables[: max(0, (modules.free() - BESIDE_BRIDGE) // PER_REMOTE_PORT)]
        if len(fitting) < len(cables):
            console.say("There is memory for only %d cables." % (fitting.start + len(fitting)))
        ports = [panel.add(CABLE + index, patient=True) for index in fitting]
        lanes = [Lane(port.inlet, port.outlet, BUFFER) for port in ports]
        # The stubs lack the offset and the length that a stream's `write` and `readinto` take.
        self._writer = FrameWriter(frames_per_pass(len(lanes)), serial.write)  # type: ignore[arg-type]
        self._link = Answerer(lanes, fitting, 0, panel.on_bridge)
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
        serial = self._serial
        link = self._link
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
        return 0 if self._awake and (self._link.connected if self._writer.end else self._link.busy) else 1000
