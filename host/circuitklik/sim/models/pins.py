"""`board` and `digitalio`."""

from enum import Enum
from functools import partial

from circuitklik.board.pins import PINS, Pin
from circuitklik.sim.hardware.chip import Chip, Peripheral

Direction = Enum("Direction", "INPUT OUTPUT")
DriveMode = Enum("DriveMode", "PUSH_PULL OPEN_DRAIN")
Pull = Enum("Pull", "UP DOWN")


class DigitalInOut(Peripheral):
    def __init__(self, chip: Chip, pin: Pin) -> None:
        super().__init__(chip)
        self._claim(self._free_pins(pin))
        self.direction = Direction.INPUT
        self.pull: Pull | None = None
        self._number = pin.number

    def switch_to_output(self, value: bool = False, drive_mode: DriveMode = DriveMode.PUSH_PULL) -> None:
        self.direction = Direction.OUTPUT
        self.value = value

    def switch_to_input(self, pull: Pull | None = None) -> None:
        self.direction, self.pull = Direction.INPUT, pull

    @property
    def value(self) -> bool:
        self._check()
        return self._chip.board.levels.get(self._number, self.pull is Pull.UP)

    @value.setter
    def value(self, value: bool) -> None:
        self._check()
        if self.direction is Direction.INPUT:
            raise AttributeError("Cannot set value when direction is input.")
        self._chip.board.levels[self._number] = bool(value)

    def deinit(self) -> None:
        if not self._deinited:
            self._chip.board.levels.pop(self._number, None)
        super().deinit()


def board(_chip: Chip) -> dict[str, object]:
    return {"board_id": "raspberry_pi_pico", **PINS}


def digitalio(chip: Chip) -> dict[str, object]:
    return {
        "DigitalInOut": partial(DigitalInOut, chip),
        "Direction": Direction,
        "DriveMode": DriveMode,
        "Pull": Pull,
    }
