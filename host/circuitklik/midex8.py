"""The firmware's MIDEX8 driver on a desktop: PyUSB on one side, streams of MIDI bytes on the other."""

import errno
import time
from collections import deque
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import usb.core
import usb.util

from circuitklik.errors import KlikError
from circuitklik.midi.system_ports import SystemPorts
from klik.drivers.usb_host.cables import DeviceCables
from klik.drivers.usb_host.descriptors import MIDEX8, MIDEX8_LOADERS
from klik.drivers.usb_host.jack import Jack
from klik.drivers.usb_host.loader import load
from klik.drivers.usb_host.midex8 import PORTS, Midex8
from klik.engine.ports.fast_path import BATCH, BUFFER
from klik.engine.ports.port import Port, Ports
from klik.engine.ports.route import SYSTEM, Route, Step
from klik.midi.port_names import CABLE, JACK
from klik.ticks import WRAP

_pyusb: Any = usb  # the stubs at hand are those of CircuitPython's `usb`

_RESTART_S = 10
_SEARCH_S = 0.2
_FLUSH_S = 2
_POLL_MS = 100
_MOST_ERRORS = 3  # between two rounds of polling
_CURES = {
    errno.EACCES: "give your user access to USB vendor 0a4e (docs/usb-host.md has a udev rule)",
    errno.EBUSY: "stop the program or the driver that has it",
}


def find() -> Any:
    """The first MIDEX8, with or without firmware, or None."""
    identities = (MIDEX8, *MIDEX8_LOADERS)
    try:
        return _pyusb.core.find(custom_match=lambda found: (found.idVendor, found.idProduct) in identities)
    except _pyusb.core.NoBackendError:
        raise KlikError("PyUSB finds no USB library: install libusb 1.0.") from None


def prepare(device: Any, firmware: Path | None) -> Any:
    """Give the device its firmware if it has none, and claim it. It may come back as another object."""
    try:
        if device.idProduct != MIDEX8[1]:
            device = _restart_with(device, firmware)
        device.set_configuration()
        _pyusb.util.claim_interface(device, 0)
    except usb.core.USBError as error:
        cure = _CURES.get(error.errno or 0, "plug it in again")
        raise KlikError(f"The MIDEX8 cannot be opened ({error.strerror}): {cure}.") from None
    except NotImplementedError:
        raise KlikError("libusb cannot reach the MIDEX8: on Windows, give it the WinUSB driver.") from None
    return device


def _restart_with(device: Any, firmware: Path | None) -> Any:
    if not firmware:
        raise KlikError("This MIDEX8 needs firmware: name its Intel HEX file with --firmware.")
    try:
        for _ in load(device, str(firmware)):
            pass
    except ValueError as error:
        raise KlikError(f"This MIDEX8 needs firmware, but {error}.") from None
    _pyusb.util.dispose_resources(device)
    deadline = time.monotonic() + _RESTART_S
    while time.monotonic() < deadline:
        time.sleep(_SEARCH_S)
        if (device := find()) and device.idProduct == MIDEX8[1]:
            return device
    raise KlikError(f"The MIDEX8 has not restarted: check that {firmware} is its firmware.")


class Interface:
    """Eight ports, counted from 0, that outlast the device. As on a board, no note is left sounding."""

    def __init__(self, on_bytes: Callable[[int, bytes], None]) -> None:
        ports = Ports([], 2 * PORTS)
        self._on_bytes = on_bytes
        self._ports = ports.all
        self._cables = [ports.add(CABLE + index, can_wait=True) for index in range(PORTS)]
        self._jacks = []
        for index, cable in enumerate(self._cables):
            jack = ports.add(JACK + index)
            _route(cable, jack)
            _route(jack, cable)
            cable.output.connect()
            self._jacks.append(Jack(jack))
        self._waiting: list[deque[bytes]] = [deque() for _ in range(PORTS)]
        self._attached: DeviceCables | None = None
        self._device: Any = None
        self._polled_at = 0

    @property
    def attached(self) -> bool:
        return self._attached is not None

    def attach(self, device: Any) -> None:
        self._device, self._attached = device, DeviceCables(Midex8(device), self._jacks)

    def send(self, port: int, data: bytes) -> None:
        """Queue bytes for an output. Any thread may call this."""
        self._waiting[port].extend(data[at : at + BATCH] for at in range(0, len(data), BATCH))

    def step(self) -> None:
        """Make the transfers that are due, which takes a few milliseconds. A device that fails is let go."""
        now = _now()
        for cable, waiting in zip(self._cables, self._waiting, strict=True):
            while waiting and not cable.input.must_wait():
                data = waiting.popleft()
                BUFFER[: len(data)] = data
                cable.input.feed(len(data))
        if attached := self._attached:
            attached.endpoints.do_chore(now)
            attached.send(now)
            if attached.may_receive():
                attached.receive()
            else:
                time.sleep(0.001)
            if attached.endpoints.errors >= _MOST_ERRORS:
                self._detach(attached)
        if (now - self._polled_at) & WRAP >= _POLL_MS:
            self._polled_at = now
            if attached:
                attached.endpoints.errors = 0
            for port in self._ports:
                port.poll(now)
        self._deliver()

    def close(self) -> None:
        """Send what waits and release what sounds, as far as a moment allows, then stop the device."""
        self._flush()
        for cable, waiting in zip(self._cables, self._waiting, strict=True):
            waiting.clear()
            cable.input.lose_sender()
        self._flush()
        if attached := self._attached:
            attached.endpoints.stop()
            self._detach(attached)
        self._deliver()

    def _flush(self) -> None:
        deadline = time.monotonic() + _FLUSH_S
        while self._attached and (self._attached.holds_bytes() or any(self._waiting)):
            if time.monotonic() > deadline:
                break
            self.step()

    def _deliver(self) -> None:
        for index, cable in enumerate(self._cables):
            output = cable.output
            while True:
                if output.behind and not output.end:
                    output.refill()
                if not output.end:
                    break
                data, output.end = bytes(output.queue[: output.end]), 0
                self._on_bytes(index, data)

    def _detach(self, attached: DeviceCables) -> None:
        self._attached = None
        attached.part()
        _pyusb.util.dispose_resources(self._device)


def serve(
    device: Any,
    firmware: Path | None,
    system: SystemPorts,
    say: Callable[[str], None],
    must_stop: Callable[[], bool],
) -> None:
    """Join a prepared device, and any that replaces it, to ports of the system."""
    interface = Interface(lambda index, data: ports[index].send(data))
    ports = [system.offer(f"MIDEX8 port{at + 1}", partial(interface.send, at)) for at in range(PORTS)]
    interface.attach(device)
    say(said := f"The MIDEX8 is 'MIDEX8 port1' to 'MIDEX8 port{PORTS}'. Ctrl-C stops.")
    try:
        while not must_stop():
            system.check()
            interface.step()
            if interface.attached:
                continue
            time.sleep(_SEARCH_S)
            interface.step()  # drops what came meanwhile
            news = "The MIDEX8 is gone; its ports wait for it."
            if device := find():
                try:
                    interface.attach(prepare(device, firmware))
                    news = "The MIDEX8 is back."
                except KlikError as error:
                    news = str(error)
            if news != said:
                say(said := news)
    finally:
        interface.close()


def _route(source: Port, target: Port) -> None:
    source.input.follow(Route((Step((target.output,)),) * (SYSTEM + 1)))


def _now() -> int:
    return time.monotonic_ns() // 1_000_000 & WRAP
