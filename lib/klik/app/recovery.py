"""Coming back by itself: the watchdog, and the few bytes of RAM that outlive a reset."""

import microcontroller
from micropython import const

try:
    from alarm import sleep_memory
except ImportError:
    sleep_memory = bytearray(8)  # type: ignore[assignment]

memory = sleep_memory

# Places in `memory`, which is blank after a power cut.
OWN_PIPES = const(0)  # the user's pipes are running
_ARMED = const(1)  # the firmware is running, and has not ended in an orderly way
CRASHES = const(2)  # since it last ran well
USB_MARK = const(3)  # two bytes: a checksum of the identity that boot.py set

_WATCHDOG_SECONDS = const(4)  # the host writing a flash sector stops us for 60 ms, a new slot for 600
_HEALTHY_MS = const(60_000)


class Watchdog:
    def __init__(self) -> None:
        hung = microcontroller.cpu.reset_reason == microcontroller.ResetReason.WATCHDOG
        self.recovered = bool(memory[_ARMED]) and (hung or memory[CRASHES] > 0)
        self.blames_pipes = self.recovered and bool(memory[OWN_PIPES])
        self._watchdog = None
        self._started = -1

    def arm(self, watchdog: bool, own_pipes: bool) -> None:
        memory[OWN_PIPES], memory[_ARMED] = int(own_pipes), 1
        timer = getattr(microcontroller, "watchdog", None)
        if watchdog and timer:
            from watchdog import WatchDogMode

            timer.timeout = _WATCHDOG_SECONDS
            timer.mode = WatchDogMode.RESET
            self._watchdog = timer

    def disarm(self) -> None:
        memory[_ARMED] = 0
        if self._watchdog:
            self._watchdog.mode = None
            self._watchdog = None

    def feed(self) -> None:
        if self._watchdog is not None:
            self._watchdog.feed()

    def poll(self, now: int) -> None:
        self.feed()
        if self._started < 0:
            self._started = now
        elif memory[CRASHES] and (now - self._started) & 0x1FFFFFFF > _HEALTHY_MS:
            memory[CRASHES] = 0
