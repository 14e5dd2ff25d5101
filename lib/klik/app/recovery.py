"""Coming back by itself: the watchdog, and the one word that outlives a reset."""

import sys

import microcontroller
import supervisor
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# The word's fields, as masks for `recall` and `remember`. A power cut and the RUN pin clear them all.
USB_MARK = const(0xFFFF)  # a checksum of the identity that boot.py set
CRASHES = const(0x30000)  # since it last ran well
OWN_PIPES = const(0x40000)  # the user's pipes are running
_ARMED = const(0x80000)  # the firmware is running, and has not ended in an orderly way
USB_PORTS = const(0x300000)  # how far the separate ports have come: 0, or one of the three below
PORT_NAMES = const(0x3FC00000)  # a checksum of those that the host sees
NO_ROOM = 1 << 30  # the start ran out of memory, and is being tried again without pipes

PORTS_ASKED = const(1)  # by boot.py
PORTS_DETACHED = const(2)  # if this outlasts a reset, the board hung while the host could not see it
PORTS_SHOWN = const(3)

_WATCHDOG_SECONDS = const(4)  # the host writing a flash sector stops us for 60 ms, a new slot for 600
_HEALTHY_MS = const(60_000)


def _find_word() -> "Any":
    """The watchdog's scratch register 1: CircuitPython and the boot ROMs use the others."""
    try:
        if sys.platform.startswith("RP2"):
            from memorymap import AddressRange

            return AddressRange(start=0x40058010 if sys.platform == "RP2040" else 0x400D8010, length=4)
        from alarm import sleep_memory

        return sleep_memory
    except (ImportError, ValueError):  # memorymap does not promise this address on an RP2350
        return bytearray(4)


_word = _find_word()
CAN_REMEMBER = not isinstance(_word, bytearray)
"""If not, every field is 0 at the start of boot.py, code.py and safemode.py."""


def recall(field: int) -> int:
    """This allocates, as `remember` does."""
    return (int.from_bytes(_word[0:4], "little") & field) // (field & -field)


def remember(field: int, value: int) -> None:
    word = int.from_bytes(_word[0:4], "little") & ~field | value * (field & -field) & field
    _word[0:4] = word.to_bytes(4, "little")


class Watchdog:
    def __init__(self) -> None:
        hung = microcontroller.cpu.reset_reason == microcontroller.ResetReason.WATCHDOG
        self._crashes = recall(CRASHES)
        if CAN_REMEMBER:
            self.recovered = bool(recall(_ARMED) and (hung or self._crashes))
            self.blames_pipes = self.recovered and bool(recall(OWN_PIPES))
        else:  # the reason for the last reset outlasts a reload
            self.recovered = hung and supervisor.runtime.run_reason == supervisor.RunReason.STARTUP
            self.blames_pipes = self.recovered
        self.usb_detached = False
        self._watchdog = None
        self._started = -1

    def arm(self, watchdog: bool, own_pipes: bool) -> None:
        remember(OWN_PIPES, own_pipes)
        remember(_ARMED, True)
        timer = getattr(microcontroller, "watchdog", None)
        if watchdog and timer:
            from watchdog import WatchDogMode

            timer.timeout = _WATCHDOG_SECONDS
            timer.mode = WatchDogMode.RESET
            self._watchdog = timer

    def disarm(self) -> None:
        remember(_ARMED, False)
        if self._watchdog:
            self._watchdog.mode = None
            self._watchdog = None

    def feed(self) -> None:
        if self._watchdog is not None:
            self._watchdog.feed()

    def poll(self, now: int) -> None:
        self.feed()
        if self._started < 0:
            self._started = now
        elif self._crashes and (now - self._started) & 0x1FFFFFFF > _HEALTHY_MS:
            self._crashes = 0
            remember(CRASHES, 0)
