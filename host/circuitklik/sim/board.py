"""A board with CircuitPython on it: what outlasts a reset, and the order in which its scripts run."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from enum import StrEnum, auto
from functools import partial
from types import ModuleType

from greenlet import GreenletExit

from circuitklik.board.kinds import BoardKind
from circuitklik.board.shipped import (
    CHANGE_FUNCTION,
    CONSOLE_MODULE,
    CONSOLE_QUEUE,
    IDLE_FUNCTION,
    LOOP_MODULE,
)
from circuitklik.errors import KlikError
from circuitklik.sim.hardware.chip import Chip
from circuitklik.sim.hardware.files import Files
from circuitklik.sim.hardware.memory import ERASE_US, SECTOR, Memory, Nvm
from circuitklik.sim.hardware.usb import Usb
from circuitklik.sim.hardware.wire import MIDI_BAUD, Listener
from circuitklik.sim.interpreter import Interpreter, Model, ReloadException
from circuitklik.sim.models import built_in_modules
from circuitklik.sim.models.standard import VERSION
from circuitklik.sim.models.usb_host import Socket
from circuitklik.sim.runtime.timeline import MS, Timeline
from circuitklik.sim.runtime.tracebacks import format_traceback

_SLEEP_MEMORY = 256
_SCRATCH_REGISTERS = 8
_ALARMS_SCRATCH, _BOOT_ROMS_SCRATCH = 0, 4
_BETWEEN_SECTORS_US = 8 * MS  # in which the host sends the next, and the code runs
_GLITCH = 0xFF  # a start bit, and then the idle line
_RESET_US = 100 * MS
_AUTORELOAD_DELAY_US = 750 * MS
_BLOCKED_PRINT_US = 250
_CTRL_C, _CTRL_D = b"\x03", b"\x04"


class State(StrEnum):
    OFF = auto()
    BOOTING = auto()
    RUNNING = auto()
    DONE = auto()
    REPL = auto()
    BOOTLOADER = auto()


class _CtrlC(KeyboardInterrupt):
    """Told apart from a real Ctrl-C, which ends the simulator."""


_CtrlC.__name__ = "KeyboardInterrupt"


class Board:
    def __init__(
        self, timeline: Timeline, kind: BoardKind, files: Files, models: Mapping[str, Model], has_nvm: bool
    ) -> None:
        self.kind = kind
        self.free_heap = kind.free_heap
        self.timeline = timeline
        self.files = files
        self.state = State.OFF
        self.chip: Chip | None = None
        self.interpreter: Interpreter | None = None
        self.usb = Usb(timeline, kind, self._wake)
        self.host_socket = Socket(timeline)
        self.nvm = Nvm(self.poll, self._stall_without_interrupts, self.power_off) if has_nvm else None
        self.sleep_memory = Memory(_SLEEP_MEMORY, 0, self.poll)
        self.scratch = [0] * _SCRATCH_REGISTERS  # the watchdog's
        self.closed_switches: set[int] = set()
        self.listeners: dict[int, list[Listener]] = defaultdict(list)
        self.levels: dict[int, bool] = {}
        self.crashes: list[str] = []
        self.resets: list[str] = []
        self.starts = 0
        self.on_start: Callable[[], None] | None = None
        self._models = {**built_in_modules(kind, self.host_socket), **models}
        self._reload_at: int | None = None
        self._saved_at = 0
        banner = f"Adafruit CircuitPython {VERSION} in the simulator; {kind.machine}"
        files.write("boot_out.txt", f"{banner}\r\nBoard ID:{kind.board_id}\r\n".encode())

    @property
    def modules(self) -> dict[str, ModuleType]:
        """The running script's `sys.modules`."""
        return self.interpreter.modules if self.interpreter else {}

    @property
    def last_stall(self) -> int:
        """When the board was last booting, reloading or blocked."""
        if self._reload_at is not None or self.timeline.now < self._saved_at:
            return self.timeline.now
        return self.chip.processor.last_stall if self.chip else 0

    @property
    def changed_at(self) -> int:
        """It moves while the firmware is working on a change, which it does in steps between messages."""
        ask = getattr(self.modules.get(LOOP_MODULE), CHANGE_FUNCTION, None)
        return ask() if ask else 0

    @property
    def has_text_to_print(self) -> bool:
        """Whether the firmware holds text that the terminal would take."""
        console = self.usb.console
        queue = getattr(self.modules.get(CONSOLE_MODULE), CONSOLE_QUEUE, None)
        return bool(queue) and self.state is State.RUNNING and console.connected and console.reading

    def power_on(self) -> None:
        if self.state is State.OFF:
            self.reset("POWER_ON")

    def power_off(self) -> None:
        self.sleep_memory.data[:] = bytes(_SLEEP_MEMORY)
        self._replace_chip(State.OFF, None)

    def reset(self, reason: str = "RESET_PIN", safe_mode: str = "NONE") -> None:
        """The arguments are names from `ResetReason` and `SafeModeReason`."""
        self.resets.append(reason)
        if reason in ("POWER_ON", "BROWNOUT", "RESET_PIN"):
            self.scratch[:] = [0] * _SCRATCH_REGISTERS
        self.scratch[_BOOT_ROMS_SCRATCH] = 0
        self._replace_chip(State.BOOTING, Chip(self, self._supervise, reason, safe_mode))

    def enter_bootloader(self) -> None:
        self._replace_chip(State.BOOTLOADER, None)

    def save(self, name: str, data: bytes | None) -> None:
        """Write a file as a host would, or with None delete it."""
        if not (self.usb.drive_visible and self.usb.drive_writable):
            state = "read-only" if self.usb.drive_visible else "hidden"
            raise KlikError(f"cannot save {name!r}: the board has made its drive {state}")
        if data is None:
            self.files.remove(name)
        else:
            self.files.write(name, data)
        self._write_sectors(1 + -(-len(data or b"") // SECTOR))  # the folder's, and the file's own
        if self.chip and self.chip.autoreload and self.state in (State.RUNNING, State.DONE):
            if self.state is State.RUNNING and self._reload_at is None:
                self.chip.processor.interrupt(ReloadException())
            self._reload_at = self._saved_at + _AUTORELOAD_DELAY_US
            self.chip.wake()

    def type(self, keys: bytes) -> None:
        console = self.usb.console
        if self.chip and console.connected and self.state is State.RUNNING and _CTRL_C in keys:
            console.to_board.clear()
            keys = keys.partition(_CTRL_C)[2]
            self.chip.processor.interrupt(_CtrlC())
        console.write(keys)
        self.usb.note_change()

    def print(self, text: str) -> None:
        """Blocks while a terminal is open and does not read."""
        self.poll()
        data = text.replace("\r\n", "\n").replace("\n", "\r\n").encode(errors="replace")
        while data and self.chip and self.usb.console.connected:
            data = data[self.usb.console.put(data) :]
            if data:
                self.chip.processor.stall(_BLOCKED_PRINT_US)

    def receive(self, pin: int, byte: int, baud: int) -> None:
        if self.chip and (receiver := self.chip.receivers.get(pin)) and self.chip.pads[pin].can_read:
            receiver(byte, baud)

    def glitch(self, pin: int) -> None:
        """Noise near an input that nothing is wired to. Only a pull-up keeps it from reading a byte."""
        if self.chip and not self.chip.pads[pin].pull_up:
            self.receive(pin, _GLITCH, MIDI_BAUD)

    def set_switch(self, pin: int, closed: bool) -> None:
        """Close or open a switch from a pin to ground."""
        (self.closed_switches.add if closed else self.closed_switches.discard)(pin)
        self._wake()

    def transmit(self, pin: int, byte: int, baud: int) -> None:
        if self.chip and self.chip.pads[pin].can_drive:
            for listener in self.listeners[pin]:
                listener(byte, baud)

    def poll(self) -> None:
        if self.interpreter:
            self.interpreter.chip.poll()

    def idle_ms(self) -> int:
        """For how long the firmware says that only an input can need its loop."""
        ask = getattr(self.modules.get(LOOP_MODULE), IDLE_FUNCTION, None)
        return int(ask()) if ask else 0

    def _write_sectors(self, count: int) -> None:
        now = self.timeline.now
        self._saved_at = max(self._saved_at, now)
        for _ in range(count):
            if self.chip:
                self.timeline.after(
                    self._saved_at - now, partial(self.chip.freeze_without_interrupts, ERASE_US)
                )
            self._saved_at += ERASE_US + _BETWEEN_SECTORS_US

    def _stall_without_interrupts(self, duration: int) -> None:
        if self.chip:
            self.chip.stall_without_interrupts(duration)

    def _wake(self) -> None:
        if self.chip:
            self.chip.wake()

    def _replace_chip(self, state: State, chip: Chip | None) -> None:
        old, self.chip, self.state, self._reload_at = self.chip, None, state, None
        self.usb.reset()
        self.chip = chip
        if old:
            old.release_peripherals()
            old.processor.stop()

    def _supervise(self, chip: Chip) -> None:
        chip.processor.stall(_RESET_US)
        if chip.safe_mode == "NONE":
            self._run(chip, "boot.py")
        elif chip.safe_mode != "USER":
            self._run(chip, "safemode.py")
        self.usb.start()
        while True:
            self._reload_at = None
            if chip.safe_mode == "NONE":
                self.state = State.RUNNING
                self.starts += 1
                if self.on_start:
                    self.on_start()
                self._run(chip, "code.py")
            else:
                self.print(f"Running in safe mode ({chip.safe_mode})! Not running saved code.\n")
            self.state = State.DONE
            self._await_reload(chip)
            chip.run_reason = "REPL_RELOAD" if self._reload_at is None else "AUTO_RELOAD"

    def _run(self, chip: Chip, script: str) -> None:
        if self.kind.has_alarm:
            self.scratch[_ALARMS_SCRATCH] = 0
        self.interpreter = Interpreter(chip, self._models)
        report, keep_watchdog = "", False
        try:
            if self.files.is_file(script):
                self.interpreter.run(script)
        except ReloadException:
            self._reload_at = self._reload_at or self.timeline.now
        except _CtrlC as interruption:
            report = format_traceback(interruption)
        except (GreenletExit, KeyboardInterrupt):
            raise
        except SystemExit:
            pass
        except BaseException as error:
            report, keep_watchdog = format_traceback(error), True
        if chip.processor.stopped:
            raise GreenletExit
        if keep_watchdog:
            self.crashes.append(report)
        chip.watchdog.running &= keep_watchdog
        chip.release_peripherals()
        if script == "code.py":
            self.state = State.DONE
        self.print(report)

    def _await_reload(self, chip: Chip) -> None:
        keys = self.usb.console
        if self._reload_at is None:
            self.print("\nCode done running.\n\nPress any key to enter the REPL. Use CTRL-D to reload.\n")
        while self._reload_at is None or self.timeline.now < self._reload_at:
            if self._reload_at is not None:
                chip.processor.stall(self._reload_at - self.timeline.now)
            elif not (key := keys.take(1)):
                chip.processor.doze(None)
            elif key == _CTRL_D:
                break
            elif self.state is not State.REPL:
                self.state = State.REPL
                self.print("\nThe simulator's REPL runs no Python. Use CTRL-D to reload.\n>>> ")
        self.print("soft reboot\n")
