"""The operating system's MIDI ports: new ones that other programs can use, and those of a device.

    with SystemPorts() as system:
        port = system.offer("CircuitKlik cable2", on_message)
        port.send(b"\\x90\\x3c\\x40")

This uses python-rtmidi directly, as mido's ports drop active sensing and cannot send a sysex in pieces.
"""

import re
import threading
import time
from collections import deque
from collections.abc import Callable
from typing import Any, Self

from circuitklik.errors import KlikError
from circuitklik.midi.backend import Backend, BackendName, quiet
from circuitklik.midi.messages import Splitter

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
_LONGEST_NAME = 40  # JACK refuses a client's name over 63 bytes
_FURTHER_PORT = re.compile(r"\b(cable(?!1\b)|jack)\d+\b", re.IGNORECASE)


class SystemPort:
    """A port in both directions. Any thread may send."""

    def __init__(self, name: str, reader: Any, writer: Any, on_message: OnMessage, backend: Backend) -> None:
        self.name = name
        self._reader, self._writer = reader, writer
        self._on_message = on_message
        self._backend = backend
        self._splitter = Splitter()
        self._waiting: deque[bytes] = deque()
        self._ready_at = 0.0
        self._lock = threading.Lock()
        self._closed = False
        writer.set_error_callback(lambda *_: None)  # ALSA calls each piece of a sysex incomplete
        # JACK would run a callback in its audio thread, where a wait for Python loses whole cycles.
        if backend.name is not BackendName.JACK:
            reader.set_callback(lambda event, _: on_message(bytes(event[0])))

    def send(self, data: bytes) -> None:
        """Send any stretch of a MIDI stream. It never blocks: what the system cannot take yet waits here."""
        with self._lock:
            for message in self._splitter.split(data):
                first = self._backend.traits.longest_message or len(message)
                self._waiting.append(message[:first])
                self._waiting.extend(message[at : at + _PIECE] for at in range(first, len(message), _PIECE))
            self._write()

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
            self._on_message(bytes(event[0]))
            moved = True
        return moved

    def _stop(self) -> None:
        with self._lock:
            self._closed = True
            self._waiting.clear()

    def _delete(self) -> None:
        self._reader.cancel_callback()
        self._reader.delete()
        self._writer.delete()


class SystemPorts:
    """Owns the ports that it opens. Every failure is a `KlikError`."""

    def __init__(self, backend: BackendName | None = None) -> None:
        self._backend = Backend(backend)
        self._ports: tuple[SystemPort, ...] = ()
        self._closing = self._stopped = False
        self._thread = threading.Thread(target=self._pump, name="MIDI ports", daemon=True)
        self._thread.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def offer(self, name: str, on_message: OnMessage, loopback: bool = False) -> SystemPort:
        """Show a port to other programs.

        With `loopback`, or where the system has no virtual ports, the user has made two loopback ports:
        programs write to `NAME in` and read from `NAME out`.
        """
        if loopback or not self._backend.traits.has_virtual_ports:
            return self._attach(name, lambda names, reads: _loopback(names, name, reads), on_message)
        with self._backend.failing_as(
            f"The system refuses the MIDI port {name!r}: close some MIDI programs."
        ):
            reader = self._backend.client(f"{name} in", reads=True)
            writer = self._backend.client(f"{name} out", reads=False)
            reader.open_virtual_port(name)
            writer.open_virtual_port(name)
        return self._keep(SystemPort(name, reader, writer, on_message, self._backend))

    def open_device(self, name: str | None, on_message: OnMessage) -> SystemPort:
        """Open the one port whose name holds `name`; without a name, the only CircuitKlik's first cable."""
        return self._attach(name or "CircuitKlik", lambda names, _: _device(names, name), on_message)

    def listen(self, name: str, on_message: OnMessage) -> None:
        """Read one of `names`, and leave its other direction free."""
        self._attach(name, lambda names, _: _device(names, name), on_message, writes=False)

    def names(self) -> list[str]:
        """The ports that can be read."""
        with self._backend.failing_as("The MIDI ports cannot be listed: restart the MIDI server."):
            return self._backend.readable_ports()

    def check(self) -> None:
        """Raise if the ports have gone. A command that runs for long calls this now and then."""
        if self._stopped:
            raise KlikError("The JACK server has stopped: start it, and run this command again.")

    def close(self) -> None:
        """Send what still waits, then remove the ports."""
        deadline = time.monotonic() + _FLUSH_S
        while any(port._waiting for port in self._ports) and time.monotonic() < deadline:
            time.sleep(_SLOW_POLL_S)
        if self._closing:
            return
        self._closing = True
        self._thread.join()
        for port in self._ports:
            port._stop()
        if not self._stopped:  # without its server, each client takes a second to close
            with quiet():
                for port in self._ports:
                    port._delete()
                self._backend.close()

    def _attach(
        self, name: str, choose: Callable[[list[str], bool], str], on_message: OnMessage, writes: bool = True
    ) -> SystemPort:
        clients = []
        with self._backend.failing_as(f"The MIDI port {name!r} is busy: close the program that has it open."):
            try:
                for reads in (True, False):
                    clients.append(client := self._backend.client("klik", reads))
                    if reads or writes:
                        names = client.get_ports()
                        client.open_port(names.index(choose(names, reads)), "in" if reads else "out")
            except Exception:
                for client in clients:
                    client.delete()
                raise
        return self._keep(SystemPort(name, clients[0], clients[1], on_message, self._backend))

    def _keep(self, port: SystemPort) -> SystemPort:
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


def port_prefix(wish: str) -> str:
    """As much of `wish` as every backend takes at the start of a port's name."""
    printable = "".join(filter(str.isprintable, wish)).replace(":", " ")
    return printable.encode()[:_LONGEST_NAME].decode(errors="ignore").strip() or "CircuitKlik"


def ports_named(names: list[str], part: str) -> list[str]:
    """The names that hold `part`; `cable1` is no part of `cable10`."""
    pattern = re.compile(re.escape(part) + (r"(?!\d)" if part[-1:].isdigit() else ""), re.IGNORECASE)
    return [part] if part in names else [name for name in names if pattern.search(name)]


def _loopback(names: list[str], name: str, reads: bool) -> str:
    if found := ports_named(names, f"{name} {'in' if reads else 'out'}"):
        return found[0]
    raise KlikError(
        f"No loopback ports for {name}: make '{name} in' and '{name} out' with a loopback driver "
        "(on Windows, loopMIDI)."
    )


def _device(names: list[str], name: str | None) -> str:
    if name:
        found = ports_named(names, name)
    else:
        found = [each for each in ports_named(names, "CircuitKlik") if not _FURTHER_PORT.search(each)]
    if len(found) == 1:
        return found[0]
    if found:
        raise KlikError(f"Several MIDI ports fit: choose {' or '.join(map(repr, found))} with --port.")
    others = f", or choose {' or '.join(map(repr, names))} with --port" if names else ""
    raise KlikError(f"No MIDI port is named {name or 'CircuitKlik'!r}: plug the device in{others}.")
