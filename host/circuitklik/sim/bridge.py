"""The simulated host's `klik bridge`: the real link protocol, on the board's data serial port."""

from collections.abc import Callable

from circuitklik.bridge.link import Link
from circuitklik.sim.hardware.usb import Usb
from circuitklik.sim.runtime.timeline import MS

_TICK_US = 50 * MS
_HOST_BUFFER = 4096


class Bridge:
    def __init__(self, usb: Usb, deliver: Callable[[int, bytes], None]) -> None:
        self.running = False
        self._usb = usb
        self._deliver = deliver
        self._link = Link()
        self._connection = usb.connections
        self._used_cables: set[int] = set()
        self._tick()

    @property
    def cables(self) -> int:
        return self._link.cables

    @property
    def backlog(self) -> int:
        """How many bytes the board has yet to take."""
        if not (self.running and self._usb.data.connected) or self._usb.ports.names:
            return 0
        on_the_way = len(self._usb.data.to_board) if self.cables else 0
        return on_the_way + sum(map(self._link.backlog, self._used_cables))

    def start(self) -> None:
        if not self.running:
            self.running, self._link = True, Link()
            self._usb.data.on_receive = self._receive
            self._usb.data.is_open = True
            self._flush()

    def stop(self) -> None:
        if self.running:
            self.running = False
            self._usb.data.write(self._link.goodbye())
            self._usb.data.on_receive = None
            self._usb.data.is_open = False

    def send(self, cable: int, data: bytes) -> None:
        if self._is_connected():
            self._used_cables.add(cable)
            self._link.send(cable, data)
            self._flush()

    def _is_connected(self) -> bool:
        if self._connection != self._usb.connections:
            # The serial port went away and came back, so a bridge starts over.
            self._connection, self._link = self._usb.connections, Link()
        return self.running and self._usb.data.connected

    def _flush(self) -> None:
        if self._is_connected() and len(self._usb.data.to_board) < _HOST_BUFFER:
            self._usb.data.write(self._link.outgoing(self._usb.timeline.now // MS))

    def _receive(self, data: bytes) -> None:
        if self._is_connected():
            for cable, midi in self._link.receive(data):
                self._deliver(cable, midi)
            self._flush()

    def _tick(self) -> None:
        self._flush()
        self._usb.timeline.after(_TICK_US, self._tick)
