"""Runs the host port: watches for devices, and shares the loop's time between them and the other ports."""

import usb.core
import usb_host
from micropython import const
from supervisor import ticks_ms

from klik.names import JACK
from klik.ports import pins
from klik.ports.port import Driver
from klik.ticks import WRAP
from klik.usbhost.guest import Guest
from klik.usbhost.jack import Jack

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from klik.ports.panel import Panel
    from klik.settings.model import Settings
    from klik.usbhost.guest import Identity
    from klik.usbhost.patch import Patch

_SCAN_MS = const(200)
_RETRY_MS = const(1000)
_REST_MS = const(2)  # without reads, when no device had anything
_MOST_ERRORS = const(3)  # between two scans


def start(panel: "Panel", settings: "Settings") -> None:
    """Open the port and add its jacks. It needs a whole PIO block, so it must come before PIO jacks."""
    jacks = [Jack(JACK + index, panel.add(JACK + index)) for index in settings.host_jacks]
    dp, dm = settings.get("host.dp"), settings.get("host.dm")
    try:
        usb_host.Port(pins.find(dp), pins.find(dm))
    except ValueError as error:
        raise ValueError("%s (dp %s and dm %s must be free, neighbouring pins)" % (error, dp, dm))
    except RuntimeError as error:
        raise RuntimeError("%s (after a change of pins, switch the board off and on)" % error)
    panel.drivers.append(HostDriver(jacks, settings.get("host.firmware")))


class HostDriver(Driver):
    """The one driver that must block: `usb.core` has no other way. It makes one transfer at a time."""

    def __init__(self, jacks: list[Jack], firmware: str) -> None:
        self._jacks = jacks
        self._firmware = firmware
        self._guests: list[Guest] = []
        self._patches: list[Patch] = []  # replaced, never changed, as `run` may be going through it
        self._newcomer: Guest | None = None
        self._welcome: Iterator[None] = iter(())
        self._scanned_at = 0

    def status(self) -> list[str]:
        lines = [guest.describe() for guest in self._guests]
        for guest in self._guests:
            if any(patch.deaf for patch in guest.patches):
                lines.append("USB host: %s takes no output." % guest.name)
        return lines or ["USB host: nothing is plugged in."]

    def run(self) -> "Iterator[None]":
        """The other ports get two passes after each transfer: one to read, and one to send that on."""
        reader = rested_at = 0
        heard = resting = False
        while True:
            yield
            if self._newcomer:
                self._step_welcome(self._newcomer)
                yield
                yield
            patches = self._patches
            if not patches:
                continue
            now = ticks_ms()
            for patch in patches:
                if patches is self._patches and patch.link.do_chore(now):
                    yield
                    yield
                    now = ticks_ms()
                if patches is self._patches and patch.send(now):
                    yield
                    yield
                    now = ticks_ms()
                if patch.link.errors >= _MOST_ERRORS and patches is self._patches:
                    self._scan(now)
            if patches is not self._patches or (resting and (now - rested_at) & WRAP < _REST_MS):
                continue
            resting = False
            count = len(patches)
            patch = patches[reader % count]
            if patch.may_receive():
                heard = patch.receive() or heard
                yield
            reader += 1
            if reader >= count:
                resting = not heard
                rested_at = ticks_ms()
                reader = 0
                heard = False

    def tend(self, now: int) -> None:
        if (now - self._scanned_at) & WRAP >= _SCAN_MS:
            self._scan(now)

    def idle_ms(self) -> int:
        for patch in self._patches:
            if patch.holds_bytes():
                return 0
        return 1 if self._patches or self._newcomer else 1000

    def close(self) -> None:
        """Call before a reload. Endpoints left open would lose the first packet of the next run."""
        for guest in self._guests:
            for patch in guest.patches:
                patch.link.stop()
            self._dismiss(guest)
        self._guests.clear()

    def _scan(self, now: int) -> None:
        self._scanned_at = now
        if not self._guests and usb.core.find() is None:  # this much allocates nothing
            return
        devices: Iterator[usb.core.Device] = usb.core.find(find_all=True)  # type: ignore[assignment]
        present = {_identify(device): device for device in devices}
        # Departures come first, because a newcomer may have the address of one of them.
        for guest in self._guests[:]:
            if guest.identity not in present:
                self._guests.remove(guest)
                self._dismiss(guest)
                guest.tell("is unplugged")
            elif any(patch.link.errors >= _MOST_ERRORS for patch in guest.patches):
                self._postpone(guest, "does not answer")
            elif guest.lacks_jacks and not all(jack.taken for jack in self._jacks):
                self._dismiss(guest)
            for patch in guest.patches:
                patch.link.errors = 0
        for identity in sorted(present, key=lambda identity: identity[2]):
            if not any(guest.identity == identity for guest in self._guests):
                self._guests.append(Guest(identity))
        for guest in self._guests:
            if guest.failed_at is not None and (now - guest.failed_at) & WRAP < _RETRY_MS:
                continue
            if not (guest.device or self._newcomer):
                self._newcomer = guest
                self._welcome = guest.welcome(present[guest.identity], self._jacks, self._firmware)

    def _step_welcome(self, guest: Guest) -> None:
        try:
            for _ in self._welcome:
                return
        except OSError:
            self._postpone(guest, "does not answer")
        except MemoryError:
            self._postpone(guest, "needs more memory than is free")
        self._newcomer = None
        self._list_patches()

    def _postpone(self, guest: Guest, state: str) -> None:
        self._dismiss(guest)
        guest.failed_at = self._scanned_at
        guest.tell(state)

    def _dismiss(self, guest: Guest) -> None:
        if guest is self._newcomer:
            self._newcomer = None
        guest.dismiss()
        self._list_patches()

    def _list_patches(self) -> None:
        self._patches = [patch for guest in self._guests for patch in guest.patches]


def _identify(device: usb.core.Device) -> "Identity":
    place = device.port_numbers or ()
    try:
        return device.idVendor, device.idProduct, place
    except usb.core.USBError:  # as it does for a vendor number of 0
        return 0, 0, place
