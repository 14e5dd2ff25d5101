"""The operating system's MIDI ports: new ones that other programs can use, and those of a device.

    with SystemPorts() as system:
        port = system.offer("CircuitKlik cable2", on_message)
        port.send(b"\\x90\\x3c\\x40")

This uses python-rtmidi directly, as mido's ports drop active sensing and cannot send a sysex in pieces.
"""

import contextlib
import threading
import time
from collections import deque
from collections.abc import Callable
from typing import Any, Self

from circuitklik.errors import KlikError
from circuitklik.midi import port_names, usb_names
from circuitklik.midi.backend import Backend, BackendName, quiet
from circuitklik.midi.messages import Splitter
from circuitklik.midi.port_names import DEFAULT_DEVICE, Port

OnMessage = Callable[[bytes], None]
"""Takes one message. Another thread calls it, so it should only queue."""

_POLL_S = 0.0002
_SLOW_POLL_S = 0.001
_QUIET_AFTER_S = 5
_CHECK_S = 0.05
_BURST_S = 0.04
_OVERHEAD = 4  # what a backend's buffer spends on each message, in bytes
_PIECE = 3  # python-rtmidi takes no more, unless they start with F0
_FLUSH_S = 2


class SystemPort:
    """A port in both directions. Any thread may send."""

    def __init__(self, name: str, reader: Any, writer: Any, on_message: OnMessage, backend: Backend) -> None:
        self.name = name
        self._reader, self._writer = reader, writer
        self._on_message = on_message
        self._backend = backend
        self._splitter = Splitter()
        self._joiner = Splitter()
        self._waiting: deque[bytes] = deque()
        self._ready_at = 0.0
        self._lock = threading.Lock()
        self._closed = False
        # JACK would run a callback in its audio thread, where a wait for Python loses whole cycles.
        if backend.name is not BackendName.JACK:
            reader.set_callback(lambda event, _: self._receive(event[0]))

    def send(self, data: bytes) -> None:
        """Send any stretch of a MIDI stream. It never blocks: what the system cannot take yet waits here."""
        with self._lock:
            for message in self._splitter.split(data):
                first = self._backend.traits.longest_message or len(message)
                self._waiting.append(message[:first])
                self._waiting.extend(message[at : at + _PIECE] for at in range(first, len(message), _PIECE))
            self._write()

    def _receive(self, data: list[int]) -> None:
        """WinMM gives a sysex in pieces of 1,024 bytes, and ALSA cuts one where a clock comes inside it."""
        for message in self._joiner.split(bytes(data)):
            self._on_message(message)

    def _write(self) -> None:
        rate, now = self._backend.traits.bytes_per_second, time.monotonic()
        while self._waiting and self._ready_at <= now and not self._closed:
            piece = self._waiting.popleft()
            self._writer.send_message(piece)
            if rate:
                self._ready_at = max(self._ready_at, now - _BURST_S) + (len(piece) + _OVERHEAD) / rate

    def _pump(self) -> bool:
        """Move what waits, and say whether anything did."""
        moved = bool(self._waiting)
        if moved:
            with self._lock:
                self._write()
        while self._backend.name is BackendName.JACK and (event := self._reader.get_message()):
            self._receive(event[0])
            moved = True
        return moved

    def _stop(self) -> None:
        with self._lock:
            self._closed = True
            self._waiting.clear()


class SystemPorts:
    """Owns the ports that it opens. Every failure is a `KlikError`."""

    def __init__(self, backend: BackendName | None = None) -> None:
        self._backend = Backend(backend)
        self._ports: tuple[SystemPort, ...] = ()
        self._attached: list[tuple[Port, SystemPort]] = []  # the ports of devices and loopback drivers
        names_devices = self._backend.name in (BackendName.ALSA, BackendName.JACK)
        self._products = [] if names_devices else usb_names.products()
        self._closing = self._stopped = False
        self._thread = threading.Thread(target=self._pump, name="MIDI ports", daemon=True)
        self._thread.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def has_virtual_ports(self) -> bool:
        return self._backend.traits.has_virtual_ports

    def offer(self, name: str, on_message: OnMessage, loopback: bool = False) -> SystemPort:
        """Show a port to other programs.

        With `loopback`, or where the system has no virtual ports, the user has made two loopback ports:
        programs write to `NAME in` and read from `NAME out`.
        """
        if loopback or not self.has_virtual_ports:
            source = port_names.loopback(self.ports(), name, "in", self._backend.name)
            destination = port_names.loopback(self.ports(reads=False), name, "out", self._backend.name)
            return self._attach(name, source, destination, on_message)
        with self._backend.failing_as(
            f"The system refuses the MIDI port {name!r}: close some MIDI programs."
        ):
            reader = self._backend.client(f"{name} in", reads=True)
            writer = self._backend.client(f"{name} out", reads=False)
            port = SystemPort(name, reader, writer, on_message, self._backend)
            reader.open_virtual_port(name)
            writer.open_virtual_port(name)
        return self._keep(port)

    def open_device(self, name: str | None, on_message: OnMessage) -> SystemPort:
        """Open the one port whose name holds `name`, or else the one such device's first cable."""
        wish = name or DEFAULT_DEVICE
        source = port_names.command_port(self.ports(wish), name)
        destination = port_names.partner(source, self.ports(wish, reads=False), wish)
        return self._attach(wish, source, destination, on_message)

    def listen(self, name: str, on_message: OnMessage) -> None:
        """Read one of `names`, and leave its other direction free."""
        self._attach(name, port_names.command_port(self.ports(), name), None, on_message)

    def names(self) -> list[str]:
        """The ports that can be read."""
        return [port.name for port in self.ports()]

    def ports(self, wish: str = DEFAULT_DEVICE, reads: bool = True) -> list[Port]:
        """All ports of one direction. `wish` is the name of the device that is looked for."""
        with self._backend.failing_as("The MIDI ports cannot be listed: restart the MIDI server."):
            names = self._backend.port_names(reads)
        return port_names.identify(names, self._backend.name, wish, self._products)

    def have_all_gone(self) -> bool:
        """Whether none of the ports that were opened is listed any more."""
        return len(self._gone()) == len(self._attached)

    def check(self) -> None:
        """Raise if the ports have gone. A command that runs for long calls this now and then."""
        if self._stopped:
            raise KlikError("The JACK server has stopped: start it, and run this command again.")

    def close(self, after_restart: bool = False) -> None:
        """Send what still waits, then remove the ports. Say so if their device has restarted."""
        deadline = time.monotonic() + _FLUSH_S
        while any(port._waiting for port in self._ports) and time.monotonic() < deadline:
            time.sleep(_SLOW_POLL_S)
        if self._closing:
            return
        self._closing = True
        self._thread.join()
        for port in self._ports:
            port._stop()
        if self._stopped:  # without its server, each client takes a second to close
            return
        stale = [port for source, port in self._attached if after_restart and not source.loopback]
        if self._backend.name is BackendName.WINMM:
            with contextlib.suppress(KlikError):
                stale += self._gone()
        with quiet():
            self._backend.close([client for port in stale for client in (port._reader, port._writer)])

    def _gone(self) -> list[SystemPort]:
        present = self.ports()
        if self._backend.name is BackendName.WINMM:  # whose names change as other devices come and go
            titles = {port.title for port in present}
            return [port for source, port in self._attached if source.title not in titles]
        names = {port.name for port in present}
        return [port for source, port in self._attached if source.name not in names]

    def _attach(self, name: str, source: Port, destination: Port | None, on_message: OnMessage) -> SystemPort:
        with self._backend.failing_as(f"The MIDI port {name!r} is busy: close the program that has it open."):
            reader, writer = (self._backend.client("klik", reads) for reads in (True, False))
            port = SystemPort(name, reader, writer, on_message, self._backend)
            reader.open_port(self._place(source, reads=True), "in")
            if destination:
                writer.open_port(self._place(destination, reads=False), "out")
        self._attached.append((source, port))
        return self._keep(port)

    def _place(self, port: Port, reads: bool) -> int:
        """Asked at the last moment, as the list changes whenever a program opens a port."""
        names = [each.name for each in self.ports(reads=reads)]
        if port.name not in names:
            raise KlikError(f"The MIDI port {port.name!r} has gone: run this command again.")
        return names.index(port.name)

    def _keep(self, port: SystemPort) -> SystemPort:
        port._writer.set_error_callback(lambda *_: None)  # ALSA calls each piece of a sysex incomplete
        self._ports += (port,)
        return port

    def _pump(self) -> None:
        polls = self._backend.name is BackendName.JACK
        moved_at = checked_at = time.monotonic()
        while not self._closing:
            now = time.monotonic()
            if any([port._pump() for port in self._ports]):  # noqa: C419 (every port gets its turn)
                moved_at = now
            if polls and now - checked_at > _CHECK_S:
                checked_at = now
                self._stopped = self._backend.has_stopped()
                for port in self._ports if self._stopped else ():
                    port._stop()  # RtMidi would spin for ever on a ring that nobody empties
            if polls:
                time.sleep(_POLL_S if now - moved_at < _QUIET_AFTER_S else _SLOW_POLL_S)
            else:
                time.sleep(_SLOW_POLL_S if now == moved_at else _BURST_S / 2)
