"""Copy a channel to a run of channels, to layer sounds. The copies go out in rising order.

Example: `CHANCPY 1 2 3` plays channel 1 on channels 2 and 3 as well.
"""

from klik.pipe import VOICE, Channel, Choice, Send

ID = 0x21
HANDLES = VOICE
PARAMETERS = (
    Channel("channel", or_any=True),
    Channel("first"),
    Channel("last"),
    Choice("original", "keep", "drop", default=0),
)
_SENDS_MANY = True


def check(source: int, first: int, last: int, drop: int) -> None:
    if first > last:
        raise ValueError("put the lower channel first")


def build(send: Send, source: int, low: int, high: int, drop: int) -> Send:
    run = (1 << high + 1) - (1 << low)
    copies = [
        run | (not drop) << channel if source in (channel, 127) else 1 << channel for channel in range(16)
    ]

    def copy(status: int, first: int, second: int) -> None:
        channels = copies[status & 15]
        status &= 0xF0
        while channels:
            if channels & 1:
                send(status, first, second)
            channels >>= 1
            status += 1

    return copy
