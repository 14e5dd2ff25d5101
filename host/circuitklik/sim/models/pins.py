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
        self._number = pin.number
        self._pad = chip.pads[pin.number]
        self._direction = Direction.INPUT

    @property
    def direction(self) -> Direction:
        return self._direction

    @direction.setter
    def direction(self, direction: Direction) -> None:
        if direction is Direction.OUTPUT:
            self.switch_to_output()
        else:
            self.switch_to_input()

    @property
    def pull(self) -> Pull | None:
        return Pull.UP if self._pad.pull_up else Pull.DOWN if self._pad.pull_down else None

    @pull.setter
    def pull(self, pull: Pull | None) -> None:
        if self._direction is Direction.OUTPUT:
            raise AttributeError("Pull not used when direction is output.")
        self._pad.set_pulls(pull is Pull.UP, pull is Pull.DOWN)

    def switch_to_output(self, value: bool = False, drive_mode: DriveMode = DriveMode.PUSH_PULL) -> None:
        self._direction = Direction.OUTPUT
        self._pad.set_pulls(False, False)
        self._pad.set_drive(12)
        self.value = value

    def switch_to_input(self, pull: Pull | None = None) -> None:
        self._direction = Direction.INPUT
        self._chip.board.levels.pop(self._number, None)
        self.pull = pull

    @property
    def value(self) -> bool:
        self._check()
        return self._chip.level(self._number)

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


def board(chip: Chip) -> dict[str, object]:
    return {"board_id": chip.board.kind.board_id, **PINS}


def digitalio(chip: Chip) -> dict[str, object]:
    return {
        "DigitalInOut": partial(DigitalInOut, chip),
        "Direction": Direction,
        "DriveMode": DriveMode,
        "Pull": Pull,
    }
