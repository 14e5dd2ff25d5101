"""DIN and TRS jacks on the board's own pins."""

from micropython import const

BAUD = const(31250)
RECEIVE_BYTES = const(1024)  # a jack rides out a stall of 327 ms
OVERLOAD_BYTES = const(256)  # of buffer beyond that: messages are dropped, rather than bytes lost
