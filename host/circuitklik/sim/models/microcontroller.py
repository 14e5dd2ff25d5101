"""`microcontroller`, `watchdog` and `alarm`."""

from enum import Enum
from types import SimpleNamespace

from circuitklik.board.pins import Pin
from circuitklik.sim.hardware.chip import Chip
from circuitklik.sim.hardware.pads import PIN_COUNT

_LONGEST_TIMEOUT_S = 8

ResetReason = Enum(
    "ResetReason", "POWER_ON BROWNOUT SOFTWARE DEEP_SLEEP_ALARM RESET_PIN WATCHDOG UNKNOWN RESCUE_DEBUG"
)
RunMode = Enum("RunMode", "NORMAL SAFE_MODE UF2 BOOTLOADER")
WatchDogMode = Enum("WatchDogMode", "RAISE RESET")


class WatchDogTimer:
    __slots__ = ("_poll", "_timer")

    def __init__(self, chip: Chip) -> None:
        self._poll = chip.poll
        self._timer = chip.watchdog

    @property
    def timeout(self) -> float:
        return self._timer.timeout

    @timeout.setter
    def timeout(self, seconds: float) -> None:
        if not 0 <= int(seconds) <= _LONGEST_TIMEOUT_S:
            raise ValueError(f"timeout must be 0-{_LONGEST_TIMEOUT_S}")
        self._timer.timeout = float(seconds)
        self.feed()

    @property
    def mode(self) -> WatchDogMode | None:
        return WatchDogMode.RESET if self._timer.running else None

    @mode.setter
    def mode(self, mode: WatchDogMode | None) -> None:
        if mode is WatchDogMode.RAISE:
            raise NotImplementedError
        if mode is not self.mode:
            self._timer.running = mode is not None
            self.feed()

    def feed(self) -> None:
        self._poll()
        self._timer.feed()


def microcontroller(chip: Chip) -> dict[str, object]:
    def on_next_reset(run_mode: RunMode) -> None:
        if run_mode is not RunMode.NORMAL:
            chip.next_run_mode = run_mode.name

    def reset() -> None:
        chip.poll()
        if chip.next_run_mode in ("UF2", "BOOTLOADER"):
            chip.board.enter_bootloader()
        else:
            chip.board.reset("SOFTWARE", "PROGRAMMATIC" if chip.next_run_mode == "SAFE_MODE" else "NONE")

    return {
        "Pin": Pin,
        "ResetReason": ResetReason,
        "RunMode": RunMode,
        "cpu": SimpleNamespace(
            frequency=chip.board.kind.frequency, reset_reason=ResetReason[chip.reset_reason]
        ),
        "delay_us": chip.processor.stall,
        "nvm": chip.board.nvm,
        "on_next_reset": on_next_reset,
        "pin": SimpleNamespace(**{f"GPIO{number}": Pin(number) for number in range(PIN_COUNT)}),
        "reset": reset,
        "watchdog": WatchDogTimer(chip),
    }


def watchdog(_chip: Chip) -> dict[str, object]:
    return {"WatchDogMode": WatchDogMode}


def alarm(chip: Chip) -> dict[str, object]:
    return {"sleep_memory": chip.board.sleep_memory}
