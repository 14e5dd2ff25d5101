"""The board's pins, by name."""

import board
import digitalio
import microcontroller

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


def find(name: str) -> "microcontroller.Pin":
    pin = getattr(board, name, None)
    if not isinstance(pin, microcontroller.Pin):
        raise ValueError("this board has no pin " + name)
    return pin


def light(name: str) -> "Callable[[bool], None]":
    """A function that switches an LED."""
    pin = digitalio.DigitalInOut(find(name))
    pin.switch_to_output()

    def switch(on: bool) -> None:
        pin.value = on

    return switch


def switch(name: str) -> "Callable[[], bool]":
    """A function that says whether a switch from the pin to ground is closed."""
    pin = digitalio.DigitalInOut(find(name))
    pin.switch_to_input(digitalio.Pull.UP)
    microcontroller.delay_us(100)  # for the pull-up to charge a long cable
    return lambda: not pin.value
