"""Arithmetic on `supervisor.ticks_ms`, which wraps at 2**29."""

from micropython import const

WRAP = const(0x1FFFFFFF)
_HALF = const(0x10000000)


def since(now: int, then: int) -> int:
    """Milliseconds from `then` to `now`; negative while `then` lies ahead."""
    return ((now - then + _HALF) & WRAP) - _HALF
