"""The cables that travel over the second USB serial port to `klik bridge`."""

import usb_cdc

from klik import console, memory
from klik.drivers.driver import Driver
from klik.drivers.link.answerer import Answerer
from klik.drivers.link.frames import FrameWriter
from klik.drivers.link.link import frames_per_pass
from klik.drivers.link.stream import BURST, PortStream
from klik.engine.ports.fast_path import BUFFER

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from klik.device.device import Device
    from klik.engine.ports.port import Port
    from klik.memory import Task


class BridgeCables(Driver):
    def __init__(self, device: "Device", ports: "list[Port]", serial: usb_cdc.Serial, cables: range) -> None:
        serial.timeout = serial.write_timeout = 0
        self._device, self._ports, self._serial = device, ports, serial
        streams = [PortStream(port.input, port.output, BUFFER) for port in ports]
        # The stubs lack the offset and the length that a stream's `write` and `readinto` take.
        self._writer = FrameWriter(frames_per_pass(len(streams)), serial.write)  # type: ignore[arg-type]
        self._link = Answerer(streams, cables, 0, self._on_presence)
        self._port_open = False
        self._awake = False  # without a bridge only `poll` looks at the port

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

    def poll(self, now: int) -> None:
        serial = self._serial
        link = self._link
        if serial.connected != self._port_open:
            self._port_open = not self._port_open
            if not self._port_open:
                self._writer.clear()
                link.hang_up()
            elif not (link.connected or link.called):
                link.hang_up()  # a bridge that has outlived our restart calls again at once
        link.poll(now)
        self._awake = link.connected or link.called or serial.in_waiting > 0
        if link.busy and self._port_open:
            self._awake = True

    def idle_ms(self) -> int:
        return 0 if self._awake and (self._link.connected if self._writer.end else self._link.busy) else 1000

    def _on_presence(self, present: bool) -> None:
        for port in self._ports:
            port.input.paused = True  # until it has its route
        self._device.jobs.tasks.add(self._follow(present))

    def _follow(self, present: bool) -> "Task":
        """Without a bridge, the cables fold."""
        try:
            self._device.router.bridged = present
            yield from memory.task_with_room(self._device.rebuild)
        except MemoryError:
            console.say("There is not enough memory to route the bridge's cables anew: restart the board.")
        finally:
            for port in self._ports:
                port.input.paused = present != self._link.connected
