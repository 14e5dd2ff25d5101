"""An RP2040 or RP2350 from one reset to the next: its time, pins, peripherals and watchdog."""

from collections import Counter
from collections.abc import Callable
from types import ModuleType
from typing import Protocol

from circuitklik.board.kinds import BoardKind
from circuitklik.board.pins import Pin
from circuitklik.sim.hardware.files import Files
from circuitklik.sim.hardware.memory import Memory, Nvm
from circuitklik.sim.hardware.pads import PIN_COUNT, Pad
from circuitklik.sim.hardware.usb import Usb
from circuitklik.sim.hardware.wire import Listener
from circuitklik.sim.runtime.processor import Processor
from circuitklik.sim.runtime.timeline import MS, SECOND, Timeline

PASS_US = 160
MACHINES_IN_A_BLOCK = 4
_TICK_RATE = 1024
_TICKS_PERIOD = 1 << 29
_TICKS_AT_RESET = _TICKS_PERIOD - 0x10000
# After an input the loop gets whole passes, to read it and to answer, before time may skip again.
_PASSES_AFTER_INPUT = 2
_LONGEST_SKIP = SECOND


class Script(Protocol):
    """What the running script's `sys` and `builtins` modules show."""

    modules: dict[str, ModuleType]
    path: list[str]
    builtins: dict[str, object]


class BoardParts(Protocol):
    """What the chip and the models of its modules can reach of the board that they are on."""

    kind: BoardKind
    timeline: Timeline
    files: Files
    usb: Usb
    nvm: Nvm | None
    sleep_memory: Memory
    scratch: list[int]
    free_heap: int
    levels: dict[int, bool]
    closed_switches: set[int]

    @property
    def interpreter(self) -> Script | None: ...
    @property
    def modules(self) -> dict[str, ModuleType]: ...
    def reset(self, reason: str = ..., safe_mode: str = ...) -> None: ...
    def enter_bootloader(self) -> None: ...
    def print(self, text: str) -> None: ...
    def transmit(self, pin: int, byte: int, baud: int) -> None: ...
    def idle_ms(self) -> int: ...


class Peripheral:
    """The base of hardware objects that hold pins or units until `deinit`, or until their script ends."""

    def __init__(self, chip: "Chip") -> None:
        self._chip = chip
        self._pins: list[Pin] = []
        self._units: list[str] = []
        self._deinited = False

    def __enter__(self) -> "Peripheral":
        return self

    def __exit__(self, *_exception: object) -> None:
        self.deinit()

    def deinit(self) -> None:
        chip = self._chip
        if self in chip.peripherals:
            chip.peripherals.remove(self)
            chip.pins_in_use.difference_update(self._pins)
            chip.units_in_use.subtract(self._units)
            for pin in self._pins:
                chip.receivers.pop(pin.number, None)
                chip.pads[pin.number].switch_off()
        self._deinited = True

    def _check(self) -> None:
        self._chip.poll()
        if self._deinited:
            raise ValueError("Object has been deinitialized and can no longer be used. Create a new object.")

    def _free_pins(self, *pins: Pin | None) -> list[Pin]:
        given = [pin for pin in pins if pin is not None]
        for pin in given:
            if not isinstance(pin, Pin):
                raise TypeError(f"pin must be of type Pin, not {type(pin).__name__}")
            if pin in self._chip.pins_in_use:
                raise ValueError(f"GP{pin.number} in use")
        return given

    def _claim(self, pins: list[Pin]) -> None:
        self._pins += pins
        self._chip.pins_in_use.update(pins)
        for pin in pins:
            self._chip.pads[pin.number].switch_on()
        self._chip.peripherals.append(self)

    def _claim_unit(self, unit: str) -> bool:
        if self._chip.units_in_use[unit] >= self._chip.units[unit]:
            return False
        self._chip.units_in_use[unit] += 1
        self._units.append(unit)
        return True

    def _has_unread_input(self) -> bool:
        return False

    def _service_interrupt(self) -> None:
        """Do what the interrupt handler does."""


class Chip:
    def __init__(
        self, board: BoardParts, main: Callable[["Chip"], None], reason: str, safe_mode: str
    ) -> None:
        self.board = board
        self.timeline = board.timeline
        self.reset_reason = reason
        self.safe_mode = safe_mode
        self.run_reason = "STARTUP"
        self.next_run_mode = "NORMAL"
        self.autoreload = safe_mode == "NONE"
        self.interrupts_on = True
        self.pads = [Pad() for _ in range(PIN_COUNT)]
        # The numbers of the UARTs that have lost a byte, until the code clears the flag.
        self.overrun_status: set[int] = set()
        self.overrun_interrupts: set[int] = set()
        self.peripherals: list[Peripheral] = []
        self.pins_in_use: set[Pin] = set()
        self.units = {"UART0": 1, "UART1": 1, "DMA channel": board.kind.dma_channels}
        self.units["state machine"] = board.kind.pio_blocks * MACHINES_IN_A_BLOCK
        self.units_in_use: Counter[str] = Counter()
        self.receivers: dict[int, Listener] = {}
        self.watchdog = Watchdog(self)
        self.processor = Processor(self.timeline, lambda: main(self))
        self.poll = self.processor.poll
        self._reset_at = self.timeline.now
        self._passes_owed = 0
        self._pass_ms = 0
        self._flash_writes = 0

    @property
    def uptime(self) -> int:
        return self.timeline.now - self._reset_at

    @property
    def milliseconds(self) -> int:
        """By the 1024 Hz counter behind all of CircuitPython's times."""
        ticks = (self.timeline.now - self._reset_at) * _TICK_RATE // SECOND
        return ticks * 1000 // _TICK_RATE

    @property
    def ticks_ms(self) -> int:
        return (self.milliseconds + _TICKS_AT_RESET) % _TICKS_PERIOD

    def level(self, pin: int) -> bool:
        """What a pin reads. One that floats reads low, as if its switch were closed."""
        pad = self.pads[pin]
        undriven = pad.pull_up and pin not in self.board.closed_switches
        return pad.can_read and self.board.levels.get(pin, undriven)

    def has_unread_input(self) -> bool:
        return any(each._has_unread_input() for each in self.peripherals)

    def begin_pass(self) -> None:
        """Charge one pass of the loop, or skip to when it next has work."""
        if self._passes_owed:
            self._passes_owed -= 1
            self.processor.spend(PASS_US)
        elif (skip := self._time_to_skip()) > PASS_US:
            self.processor.doze(skip)
        else:
            self.processor.spend(PASS_US)
        self._pass_ms = self.milliseconds

    def wake(self) -> None:
        """Note that something has come in or changed, which the loop may have to act on."""
        self._passes_owed = _PASSES_AFTER_INPUT
        self.processor.wake()

    def stall_without_interrupts(self, duration: int) -> None:
        """For a flash write that the code makes."""
        self._begin_flash_write()
        try:
            self.processor.stall(duration)
        finally:
            self._end_flash_write()

    def freeze_without_interrupts(self, duration: int) -> None:
        """For a flash write that the host makes."""
        self._begin_flash_write()
        self.timeline.after(duration, self._end_flash_write)
        self.processor.freeze(duration)

    def release_peripherals(self) -> None:
        for peripheral in list(self.peripherals):
            peripheral.deinit()

    def _begin_flash_write(self) -> None:
        self._flash_writes += 1
        self.interrupts_on = False

    def _end_flash_write(self) -> None:
        self._flash_writes -= 1
        if not self._flash_writes:
            self.interrupts_on = True
            for peripheral in self.peripherals:
                peripheral._service_interrupt()

    def _time_to_skip(self) -> int:
        idle_ms = self.board.idle_ms()
        if not idle_ms:
            return 0
        if self.board.usb.needs_attention() or self.has_unread_input():
            return MS
        due_tick = -(-(self._pass_ms + idle_ms) * _TICK_RATE // 1000)
        due = -(-due_tick * SECOND // _TICK_RATE)
        return min(due - self.uptime, _LONGEST_SKIP, self.watchdog.remaining // 2)


class Watchdog:
    def __init__(self, chip: Chip) -> None:
        self.timeout = 0.0
        self.running = False
        self._chip = chip
        self._deadline = 0
        self._next_check = -1

    @property
    def remaining(self) -> int:
        return self._deadline - self._chip.timeline.now if self.running else 2 * _LONGEST_SKIP

    def feed(self) -> None:
        now = self._chip.timeline.now
        self._deadline = now + int(self.timeout * SECOND)
        if self.running and not now < self._next_check <= self._deadline:
            self._check_at_deadline()

    def _check_at_deadline(self) -> None:
        self._next_check = self._deadline
        self._chip.timeline.after(self.remaining, self._check)

    def _check(self) -> None:
        chip = self._chip
        if not self.running or chip.processor.stopped or chip.timeline.now != self._next_check:
            return
        if self.remaining > 0:
            self._check_at_deadline()
        else:
            chip.board.reset("WATCHDOG")
