"""The pins of a Pico or Pico 2, by their names in CircuitPython's `board` module."""

from typing import NamedTuple


class Pin(NamedTuple):
    number: int

    def __repr__(self) -> str:
        return f"board.GP{self.number}"


PINS = {f"GP{number}": Pin(number) for number in range(29)}
PINS |= {"SMPS_MODE": Pin(23), "VBUS_SENSE": Pin(24), "LED": Pin(25), "VOLTAGE_MONITOR": Pin(29)}
PINS |= {f"A{number}": Pin(26 + number) for number in range(4)}
PINS |= {f"GP{26 + number}_A{number}": Pin(26 + number) for number in range(3)}
