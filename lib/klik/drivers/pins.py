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
