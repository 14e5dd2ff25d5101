"""The pads that join the chip to its pins: their pulls, their drive, and whether they are on."""

PIN_COUNT = 30

_SCHMITT = 0x02
_PULL_DOWN = 0x04
_PULL_UP = 0x08
_DRIVE = 0x30
_DRIVE_SHIFT = 4
_INPUT_ON = 0x40
_OUTPUT_OFF = 0x80
_DRIVES_MA = (2, 4, 8, 12)
_UNUSED = _OUTPUT_OFF | _DRIVES_MA.index(4) << _DRIVE_SHIFT | _SCHMITT


class Pad:
    def __init__(self) -> None:
        self.register = _UNUSED

    @property
    def pull_up(self) -> bool:
        return bool(self.register & _PULL_UP)

    @property
    def pull_down(self) -> bool:
        return bool(self.register & _PULL_DOWN)

    @property
    def can_read(self) -> bool:
        return bool(self.register & _INPUT_ON)

    @property
    def can_drive(self) -> bool:
        return not self.register & _OUTPUT_OFF

    @property
    def drive_ma(self) -> int:
        return _DRIVES_MA[(self.register & _DRIVE) >> _DRIVE_SHIFT]

    def set_drive(self, milliamps: int) -> None:
        self.register = self.register & ~_DRIVE | _DRIVES_MA.index(milliamps) << _DRIVE_SHIFT

    def set_pulls(self, up: bool, down: bool) -> None:
        self.register = self.register & ~(_PULL_UP | _PULL_DOWN) | up * _PULL_UP | down * _PULL_DOWN

    def switch_on(self) -> None:
        self.register = self.register & ~_OUTPUT_OFF | _INPUT_ON

    def switch_off(self) -> None:
        """As CircuitPython leaves a pin that is free. The drive stays as it was."""
        self.set_pulls(False, False)
        self.register = self.register & ~_INPUT_ON | _OUTPUT_OFF
