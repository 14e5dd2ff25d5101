"""Runs the host port: watches for devices, and shares the loop's time between them and the other ports."""

import usb.core
import usb_host
from micropython import const
from supervisor import ticks_ms

from klik.drivers import pins
from klik.drivers.driver import Driver
from klik.drivers.usb_host.attached import AttachedDevice
from klik.drivers.usb_host.jack import Jack
from klik.ticks import WRAP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from klik.drivers.usb_host.attached import Identity
    from klik.drivers.usb_host.cables import DeviceCables
    from klik.engine.ports.port import Port
    from klik.settings.model import Settings

_SCAN_MS = const(200)
_RETRY_MS = const(1000)
_REST_MS = const(2)  # without reads, when no device had anything
_MOST_ERRORS = const(3)  # between two scans


def open_host_port(ports: "list[Port]", settings: "Settings") -> "HostDriver":
    """It needs a whole PIO block, so it must be opened before PIO jacks."""
    dp, dm = settings.get("host.dp"), settings.get("host.dm")
    try:
        usb_host.Port(pins.find(dp), pins.find(dm))
    except ValueError as error:
        raise ValueError("%s (dp %s and dm %s must be free, neighbouring pins)" % (error, dp, dm))
    except RuntimeError as error:
        raise RuntimeError("%s (after a change of pins, switch the board off and on)" % error)
    return HostDriver([Jack(port) for port in ports], settings.get("host.firmware"))


class HostDriver(Driver):
    """The one driver that must block: `usb.core` has no other way. It makes one transfer at a time."""

    def __init__(self, jacks: list[Jack], firmware: str) -> None:
        self._jacks = jacks
        self._firmware = firmware
        self._attached: list[AttachedDevice] = []
        self._cable_sets: list[DeviceCables] = []  # replaced, never changed, as `run` may be going through it
        self._starting: AttachedDevice | None = None
        self._start_up: Iterator[None] = iter(())
        self._scanned_at = 0

    def status(self) -> list[str]:
        lines = [attached_device.describe() for attached_device in self._attached]
        for attached_device in self._attached:
            if any(cables.refuses_output for cables in attached_device.cable_sets):
                lines.append("USB host: %s takes no output." % attached_device.name)
        return lines or ["USB host: nothing is plugged in."]

    def run(self) -> "Iterator[None]":
        """The other ports get two passes after each transfer: one to read, and one to send that on."""
        reader = rested_at = 0
        heard = resting = False
        while True:
            yield
            if self._starting:
                self._step_start_up(self._starting)
                yield
                yield
            cable_sets = self._cable_sets
            if not cable_sets:
                continue
            now = ticks_ms()
            for cables in cable_sets:
                if cable_sets is self._cable_sets and cables.endpoints.do_chore(now):
                    yield
                    yield
                    now = ticks_ms()
                if cable_sets is self._cable_sets and cables.send(now):
                    yield
                    yield
                    now = ticks_ms()
                if cables.endpoints.errors >= _MOST_ERRORS and cable_sets is self._cable_sets:
                    self._scan(now)
            if cable_sets is not self._cable_sets or (resting and (now - rested_at) & WRAP < _REST_MS):
                continue
            resting = False
            count = len(cable_sets)
            cables = cable_sets[reader % count]
            if cables.may_receive():
                heard = cables.receive() or heard
                yield
            reader += 1
            if reader >= count:
                resting = not heard
                rested_at = ticks_ms()
                reader = 0
                heard = False

    def poll(self, now: int) -> None:
        if (now - self._scanned_at) & WRAP >= _SCAN_MS:
            self._scan(now)

    def idle_ms(self) -> int:
        for cables in self._cable_sets:
            if cables.holds_bytes():
                return 0
        return 1 if self._cable_sets or self._starting else 1000

    def close(self) -> None:
        """Call before a reload. Endpoints left open would lose the first packet of the next run."""
        for attached_device in self._attached:
            for cables in attached_device.cable_sets:
                cables.endpoints.stop()
            self._close_device(attached_device)
        self._attached.clear()

    def _scan(self, now: int) -> None:
        self._scanned_at = now
        if not self._attached and usb.core.find() is None:  # this much allocates nothing
            return
        devices: Iterator[usb.core.Device] = usb.core.find(find_all=True)  # type: ignore[assignment]
        present = {_identify(device): device for device in devices}
        # Departures come first, because a new device may have the address of one of them.
        for attached_device in self._attached[:]:
            if attached_device.identity not in present:
                self._attached.remove(attached_device)
                self._close_device(attached_device)
                attached_device.tell("is unplugged")
            elif any(cables.endpoints.errors >= _MOST_ERRORS for cables in attached_device.cable_sets):
                self._postpone(attached_device, "does not answer")
            elif attached_device.lacks_jacks and not all(jack.taken for jack in self._jacks):
                self._close_device(attached_device)
            for cables in attached_device.cable_sets:
                cables.endpoints.errors = 0
        for identity in sorted(present, key=lambda identity: identity[2]):
            if not any(attached_device.identity == identity for attached_device in self._attached):
                self._attached.append(AttachedDevice(identity))
        for attached_device in self._attached:
            if attached_device.failed_at is not None and (now - attached_device.failed_at) & WRAP < _RETRY_MS:
                continue
            if not (attached_device.device or self._starting):
                self._starting = attached_device
                self._start_up = attached_device.start_up(
                    present[attached_device.identity], self._jacks, self._firmware
                )

    def _step_start_up(self, attached_device: AttachedDevice) -> None:
        try:
            for _ in self._start_up:
                return
        except OSError:
            self._postpone(attached_device, "does not answer")
        except MemoryError:
            self._postpone(attached_device, "needs more memory than is free")
        self._starting = None
        self._list_cables()

    def _postpone(self, attached_device: AttachedDevice, state: str) -> None:
        self._close_device(attached_device)
        attached_device.failed_at = self._scanned_at
        attached_device.tell(state)

    def _close_device(self, attached_device: AttachedDevice) -> None:
        if attached_device is self._starting:
            self._starting = None
        attached_device.close()
        self._list_cables()

    def _list_cables(self) -> None:
        self._cable_sets = [
            cables for attached_device in self._attached for cables in attached_device.cable_sets
        ]


def _identify(device: usb.core.Device) -> "Identity":
    place = device.port_numbers or ()
    try:
        return device.idVendor, device.idProduct, place
    except usb.core.USBError:  # as it does for a vendor number of 0
        return 0, 0, place
