"""`memorymap`, for the pads, the watchdog's scratch registers, the UARTs' overrun flags and USB's pull-up."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from circuitklik.sim.hardware.chip import Chip

_WORD = 4
_FIRST_PAD = 0x04
_FIRST_SCRATCH = 0x0C
_UART_STATUS, _UART_INTERRUPTS, _UART_CLEAR_INTERRUPTS = 0x04, 0x3C, 0x44
_OVERRUN_STATUS, _OVERRUN_INTERRUPT = 1 << 3, 1 << 10
_USB_CONTROL, _PULL_UP = 0x5011004C, 1 << 16
# A register appears four times. A write to the further three flips, sets or clears bits.
_ALIASES, _FLIP, _SET, _CLEAR = 0x3000, 0x1000, 0x2000, 0x3000


class _Register(NamedTuple):
    read: Callable[[], int]
    write: Callable[[int], object]


class AddressRange:
    """Registers are read and written as slices of whole words, low byte first."""

    def __init__(self, chip: Chip, registers: dict[int, _Register], *, start: int, length: int) -> None:
        if length < 1:
            raise ValueError("length must be >= 1")
        self._poll = chip.poll
        self._registers = registers
        self._addresses = range(start, start + length)

    def __len__(self) -> int:
        return len(self._addresses)

    def __getitem__(self, index: int | slice) -> bytearray:
        words = (self._register(address).read() for address in self._words(index))
        return bytearray(b"".join(word.to_bytes(_WORD, "little") for word in words))

    def __setitem__(self, index: int | slice, data: Any) -> None:
        if isinstance(index, slice):
            if memoryview(data).nbytes != len(self._addresses[index]):
                raise ValueError("Slice and value different lengths.")
            if memoryview(data).itemsize != 1:
                raise ValueError("Array values should be single bytes.")
        for number, address in enumerate(self._words(index)):
            register = self._register(address)
            old, new = register.read(), int.from_bytes(data[number * _WORD :][:_WORD], "little")
            register.write(
                {_FLIP: old ^ new, _SET: old | new, _CLEAR: old & ~new}.get(address & _ALIASES, new)
            )

    def _words(self, index: int | slice) -> range:
        self._poll()
        chosen = self._addresses[index]
        if isinstance(chosen, range) and chosen.step != 1:
            raise NotImplementedError("only slices with step=1 (aka None) are supported")
        if isinstance(chosen, int) or chosen.start % _WORD or len(chosen) % _WORD:
            raise RuntimeError("Unable to access unaligned IO register")
        return chosen[::_WORD]

    def _register(self, address: int) -> _Register:
        if address & ~_ALIASES not in self._registers:
            raise NotImplementedError(f"the simulator has no register at {address:#010x}")
        return self._registers[address & ~_ALIASES]


def _registers(chip: Chip) -> dict[int, _Register]:
    kind, scratch = chip.board.kind, chip.board.scratch
    usb = chip.board.usb
    registers = {
        _USB_CONTROL: _Register(lambda: usb.attached * _PULL_UP, lambda bits: usb.attach(bits & _PULL_UP > 0))
    }
    for number, pad in enumerate(chip.pads):
        registers[kind.pads_address + _FIRST_PAD + number * _WORD] = _Register(
            partial(getattr, pad, "register"), partial(setattr, pad, "register")
        )
    for number in range(len(scratch)):
        registers[kind.watchdog_address + _FIRST_SCRATCH + number * _WORD] = _Register(
            partial(scratch.__getitem__, number), partial(scratch.__setitem__, number)
        )
    for unit, address in enumerate(kind.uart_addresses):
        registers |= {address + offset: each for offset, each in _uart_registers(chip, unit).items()}
    return registers


def _uart_registers(chip: Chip, unit: int) -> dict[int, _Register]:
    """An overrun shows in two registers, each of which is cleared by itself."""
    status, interrupts = chip.overrun_status, chip.overrun_interrupts
    return {
        _UART_STATUS: _Register(lambda: (unit in status) * _OVERRUN_STATUS, lambda _: status.discard(unit)),
        _UART_INTERRUPTS: _Register(lambda: (unit in interrupts) * _OVERRUN_INTERRUPT, lambda _: None),
        _UART_CLEAR_INTERRUPTS: _Register(
            lambda: 0, lambda bits: interrupts.discard(unit) if bits & _OVERRUN_INTERRUPT else None
        ),
    }


def memorymap(chip: Chip) -> dict[str, object]:
    return {"AddressRange": partial(AddressRange, chip, _registers(chip))}
