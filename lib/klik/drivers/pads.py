"""What CircuitPython leaves unset in the pads of an RP2040 or RP2350, and the registers to set it in."""

import sys

import microcontroller
from micropython import const

from klik import console

TYPE_CHECKING = False
if TYPE_CHECKING:
    from memorymap import AddressRange

_PULLS = const(0x0C)
_PULL_UP = const(0x08)
_DRIVE_12_MA = const(0x30)


def register(on_rp2040: int, on_rp2350: int) -> "AddressRange | None":
    """The word at this chip's address; None on another chip, or if CircuitPython refuses it."""
    if sys.platform.startswith("RP2"):
        try:
            from memorymap import AddressRange

            return AddressRange(start=on_rp2040 if sys.platform == "RP2040" else on_rp2350, length=4)
        except (ImportError, ValueError):
            console.say_once("This CircuitPython cannot set the pins up fully: see docs/wiring.md.")
    return None


def number_of(pin: "microcontroller.Pin") -> int:
    """Its GPIO number on an RP2040 or RP2350."""
    for number in range(48):
        if getattr(microcontroller.pin, "GPIO%d" % number, 0) == pin:  # type: ignore[attr-defined]
            return number
    return 0  # on another chip, which has no such registers either


def pull_up(pin: "microcontroller.Pin") -> None:
    """`busio.UART` lets its input float, and a glitch there reads as System Reset."""
    _set(pin, _PULLS, _PULL_UP)


def drive_fully(pin: "microcontroller.Pin") -> None:
    """A UART drives 4 mA and a PIO 2 mA, where MIDI's current loop takes about 7 mA."""
    _set(pin, _DRIVE_12_MA, _DRIVE_12_MA)


def _set(pin: "microcontroller.Pin", field: int, bits: int) -> None:
    offset = 4 * number_of(pin)
    if (pad := register(0x4001C004 + offset, 0x40038004 + offset)) is not None:
        word = bytearray(pad[0:4])
        word[0] = word[0] & ~field | bits
        pad[0:4] = word
