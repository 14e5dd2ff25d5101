"""`supervisor` and `time`."""

import sys
from enum import Enum

from circuitklik.board.shipped import LOOP_MODULE
from circuitklik.sim.hardware.chip import Chip
from circuitklik.sim.interpreter import ReloadException
from circuitklik.sim.models.usb import set_names
from circuitklik.sim.runtime.timeline import SECOND

_CLOCK_READ_US = 10

SafeModeReason = Enum(
    "SafeModeReason",
    """NONE BROWNOUT FLASH_WRITE_FAIL GC_ALLOC_OUTSIDE_VM HARD_FAULT INTERRUPT_ERROR NLR_JUMP_FAIL
    NO_CIRCUITPY NO_HEAP PROGRAMMATIC SDK_FATAL_ERROR STACK_OVERFLOW USB_BOOT_DEVICE_NOT_INTERFACE_ZERO
    USB_TOO_MANY_ENDPOINTS USB_TOO_MANY_INTERFACE_NAMES USER WATCHDOG""",
)
RunReason = Enum("RunReason", "STARTUP AUTO_RELOAD SUPERVISOR_RELOAD REPL_RELOAD")


class Runtime:
    __slots__ = ("_chip",)

    def __init__(self, chip: Chip) -> None:
        self._chip = chip

    @property
    def usb_connected(self) -> bool:
        self._chip.poll()
        return self._chip.board.usb.configured

    @property
    def serial_connected(self) -> bool:
        self._chip.poll()
        return self._chip.board.usb.console.connected

    @property
    def serial_bytes_available(self) -> int:
        self._chip.poll()
        return len(self._chip.board.usb.console.to_board)

    @property
    def run_reason(self) -> RunReason:
        return RunReason[self._chip.run_reason]

    @property
    def safe_mode_reason(self) -> SafeModeReason:
        return SafeModeReason[self._chip.safe_mode]

    @property
    def autoreload(self) -> bool:
        return self._chip.autoreload

    @autoreload.setter
    def autoreload(self, on: bool) -> None:
        self._chip.autoreload = bool(on)


def supervisor(chip: Chip) -> dict[str, object]:
    def ticks_ms() -> int:
        # Only between the loop's passes is it safe to skip: any other caller is in the middle of its work.
        if sys._getframe(1).f_globals.get("__name__") == LOOP_MODULE:
            chip.begin_pass()
        else:
            chip.processor.spend(_CLOCK_READ_US)
        return chip.ticks_ms

    def reload() -> None:
        raise ReloadException

    def set_usb_identification(
        manufacturer: str | None = None, product: str | None = None, vid: int = -1, pid: int = -1
    ) -> None:
        numbers = {key: value for key, value in (("vid", vid), ("pid", pid)) if value != -1}
        for key, value in numbers.items():
            if not 0 <= value <= 0xFFFF:
                raise ValueError(f"{key} must be -1-65535")
        set_names(chip, 0, manufacturer=manufacturer, product=product)
        if not chip.board.usb.started:
            chip.board.usb.identity.update(numbers)

    return {
        "RunReason": RunReason,
        "SafeModeReason": SafeModeReason,
        "reload": reload,
        "runtime": Runtime(chip),
        "set_usb_identification": set_usb_identification,
        "ticks_ms": ticks_ms,
    }


def time(chip: Chip) -> dict[str, object]:
    def monotonic_ns() -> int:
        chip.processor.spend(_CLOCK_READ_US)
        return chip.uptime * 1000

    def sleep(seconds: float) -> None:
        if seconds < 0:
            raise ValueError("sleep length must be non-negative")
        chip.processor.stall(max(_CLOCK_READ_US, round(seconds * SECOND)))

    return {"monotonic": lambda: monotonic_ns() / 1e9, "monotonic_ns": monotonic_ns, "sleep": sleep}
