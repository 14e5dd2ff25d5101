"""What safemode.py does."""

import time

import microcontroller
from micropython import const
from supervisor import SafeModeReason as Reason
from supervisor import runtime

from klik.app.recovery import CAN_REMEMBER, CRASHES, OWN_PIPES, recall, remember

_MOST_CRASHES = const(3)


def leave_safe_mode() -> None:
    """Reset, unless that has not helped three times running, or a person or the set-up is the cause."""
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
    if runtime.safe_mode_reason == Reason.BROWNOUT:  # other chips: an RP2040 or RP2350 just starts afresh
        remember(OWN_PIPES, False)
        time.sleep(2)  # the supply may be coming back, and the count may not have outlived the dip
    elif not CAN_REMEMBER:
        return  # with nowhere to count, a reset could loop
    if recall(CRASHES) < _MOST_CRASHES:
        remember(CRASHES, recall(CRASHES) + 1)
        microcontroller.reset()
