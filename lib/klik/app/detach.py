"""Hides the board from the host while its separate ports are prepared.

A host waits 100 ms before it asks a new device anything, so this module must be quick to load.
"""

from memorymap import AddressRange
from supervisor import runtime

from klik.app.recovery import PORTS_DETACHED, USB_PORTS, remember

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.app.recovery import Watchdog

# SIE_CTRL in both chips' datasheets, at the addresses that set and clear its bits.
_SET, _CLEAR = 0x5011204C, 0x5011304C
_PULL_UP = b"\0\0\1\0"


def detach(watchdog: "Watchdog") -> None:
    """Not once a host has configured the board, as it may be using the drive."""
    if not runtime.usb_connected:
        AddressRange(start=_CLEAR, length=4)[0:4] = _PULL_UP
        remember(USB_PORTS, PORTS_DETACHED)
        watchdog.usb_detached = True
        watchdog.arm(True, False)


def attach(watchdog: "Watchdog") -> None:
    AddressRange(start=_SET, length=4)[0:4] = _PULL_UP
    watchdog.usb_detached = False
