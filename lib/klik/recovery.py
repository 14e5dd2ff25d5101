"""Coming back by itself: the watchdog, safe mode, and the few bytes of RAM that outlive a reset."""

import microcontroller
from micropython import const

try:
    from alarm import sleep_memory as memory
except ImportError:
    memory = bytearray(8)  # type: ignore[assignment]

# Places in `memory`, which is blank after a power cut.
_OWN_PIPES = const(0)  # the user's pipes are running
_ARMED = const(1)  # the firmware is running, and has not ended in an orderly way
_CRASHES = const(2)  # since it last ran well
USB_MARK = const(3)  # two bytes: a checksum of the identity that boot.py set

_WATCHDOG_SECONDS = const(4)  # the host writing a flash sector stops us for 60 ms, a new slot for 600
_MOST_CRASHES = const(3)
_HEALTHY_MS = const(60_000)


class Guard:
    def __init__(self) -> None:
        hung = microcontroller.cpu.reset_reason == microcontroller.ResetReason.WATCHDOG
        self.recovered = bool(memory[_ARMED]) and (hung or memory[_CRASHES] > 0)
        self.blames_pipes = self.recovered and bool(memory[_OWN_PIPES])
        self._watchdog = None
        self._started = -1

    def arm(self, watchdog: bool, own_pipes: bool) -> None:
        memory[_OWN_PIPES], memory[_ARMED] = int(own_pipes), 1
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

    def tend(self, now: int) -> None:
        if self._watchdog:
            self._watchdog.feed()
        if self._started < 0:
            self._started = now
        elif memory[_CRASHES] and (now - self._started) & 0x1FFFFFFF > _HEALTHY_MS:
            memory[_CRASHES] = 0


def leave_safe_mode() -> None:
    """Reset, unless that has not helped three times running, or a person or the set-up is the cause."""
    import time

    from supervisor import SafeModeReason as Reason
    from supervisor import runtime

    if runtime.safe_mode_reason not in (
        Reason.BROWNOUT,
        Reason.HARD_FAULT,
        Reason.STACK_OVERFLOW,
        Reason.WATCHDOG,
        Reason.GC_ALLOC_OUTSIDE_VM,
        Reason.INTERRUPT_ERROR,
        Reason.NLR_JUMP_FAIL,
        Reason.SDK_FATAL_ERROR,
    ):
        return
    if runtime.safe_mode_reason == Reason.BROWNOUT:
        memory[_OWN_PIPES] = 0
        time.sleep(2)  # the supply may be coming back, and the count may not have outlived the dip
    elif isinstance(memory, bytearray):
        return  # with nowhere to count, a reset could loop
    if memory[_CRASHES] < _MOST_CRASHES:
        memory[_CRASHES] += 1
        microcontroller.reset()
