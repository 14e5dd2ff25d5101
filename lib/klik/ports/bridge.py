"""The cables that travel over the second USB serial port to `klik bridge`.

Most hosts run no bridge, so their ports and the link's code take RAM only once something writes to that port.
"""

import usb_cdc
from micropython import const

from klik import console, modules
from klik.batch import BUFFER
from klik.names import CABLE
from klik.ports.port import Driver
from klik.ticks import since

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from klik.ports.panel import Panel

_CATCH_UP_MS = const(500)  # from the start of one import to the next, while the jacks are busy
_MODULES = ("ports.frames", "ports.lane", "ports.link", "ports.answerer", "walker", "notes", "flow")
_PER_CABLE = const(2100)  # bytes of heap
_SPARE = const(6000)


class Bridge(Driver):
    def __init__(self, panel: "Panel", serial: usb_cdc.Serial, cables: range) -> None:
        serial.timeout = serial.write_timeout = 0
        self._panel, self._serial, self._cables = panel, serial, cables
        self.asleep = True
        self._refused = False  # trying again would stall the jacks again
        self._imported_at = 0
        self._port_open = False
        self._awake = False  # without a bridge only `tend` looks at the port

    def run(self) -> "Iterator[None]":
        from klik.ports.lane import BURST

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
        if self.asleep and serial.in_waiting and not self._refused:
            try:
                self._load(now)
            except MemoryError:
                console.say_once("There is not enough memory for the bridge.")
                self._refused = True
        if self.asleep:
            return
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

    def _load(self, now: int) -> None:
        busy = any(port.inlet.heard or port.active for port in self._panel.ports.values())
        if busy and 0 <= since(now, self._imported_at) < _CATCH_UP_MS:
            return
        self._imported_at = now
        while modules.load_one(*_MODULES):
            if busy:
                return
        from klik.ports.answerer import Answerer
        from klik.ports.frames import FrameWriter
        from klik.ports.lane import Lane
        from klik.ports.link import frames_per_pass

        modules.make_room()
        cables = self._cables[: max(0, (modules.free() - _SPARE) // _PER_CABLE)]
        if len(cables) < len(self._cables):
            console.say("There is memory for only %d cables." % (cables.start + len(cables)))
        ports = [self._panel.add(CABLE + index, patient=True) for index in cables]
        lanes = [Lane(port.inlet, port.outlet, BUFFER) for port in ports]
        # The stubs lack the offset and the length that a stream's `write` and `readinto` take.
        self._writer = FrameWriter(frames_per_pass(len(lanes)), self._serial.write)  # type: ignore[arg-type]
        self._link = Answerer(lanes, cables, 0, self._panel.on_bridge)
        self.asleep = False
        self._panel.tasks.append(self.run())
        self._panel.on_bridge(False)  # which gives the new ports their plans
