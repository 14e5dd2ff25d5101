"""The board's pins, by name."""

import board
import digitalio
import microcontroller


def find(name: str) -> "microcontroller.Pin":
    pin = getattr(board, name, None)
    if not isinstance(pin, microcontroller.Pin):
        raise ValueError("this board has no pin " + name)
    return pin


def output(name: str) -> "digitalio.DigitalInOut":
    pin = digitalio.DigitalInOut(find(name))
    pin.switch_to_output()
    return pin
