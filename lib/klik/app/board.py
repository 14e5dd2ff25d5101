"""What the device is handed of the hardware, and of the layers above it."""

import microcontroller
import usb_cdc
from supervisor import runtime

from klik import console, memory
from klik.drivers import pins

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from klik.device.device import Device
    from klik.drivers.driver import Drivers
    from klik.memory import Task
    from klik.settings.model import Settings


class Board:
    def __init__(self, drivers: "Drivers", flash_refusal: str) -> None:
        self.nvm = getattr(microcontroller, "nvm", None)
        self.serial = usb_cdc.console
        self.flash_refusal = flash_refusal  # why no changes can be saved
        self.light: Callable[[bool], None] | None = None  # switches the board's LED
        self._drivers = drivers

    def is_plugged_in(self) -> bool:
        return runtime.usb_connected

    def show_activity(self, active: bool) -> None:
        if self.light is not None:
            self.light(active)

    def open_switch(self, pin: str) -> "Callable[[], bool]":
        return pins.switch(pin)

    def describe_drivers(self) -> list[str]:
        return [line for driver in self._drivers.all for line in driver.status()]

    def check_usb(self, settings: "Settings") -> None:
        from klik.app.identity import check_usb

        check_usb(settings)

    def open_menu(self, device: "Device") -> "Task":
        try:
            yield from memory.preload("FOR_MENU")
            memory.load("klik.menu.home")
            yield
            from klik.menu.home import open_menu

            open_menu(device)
        except MemoryError:
            console.say("There is not enough memory for the menu. Enter tries again.")
        finally:
            device.terminal.paused = False
