"""The bytes that a driver has read, and the quickest way to pass them on when they are whole messages."""

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

    from klik.outlet import Outlet

BATCH = const(48)
LONG = const(9)  # bytes: a batch for which `forward` is worth its call
SYSTEM = const(16)  # after the channels: the place of a message that has none

# The channel of each status byte of a three-byte channel message; SYSTEM for every other byte.
_CHANNEL = bytearray(b"\x10" * 0x80 + bytes(range(16)) * 4 + b"\x10" * 32 + bytes(range(16)) + b"\x10" * 16)


def views_of(buffer: bytearray) -> list[memoryview]:
    """The buffer's first 0, 1, 2... bytes: slicing it later would allocate."""
    whole = memoryview(buffer)
    return [whole[:count] for count in range(len(buffer) + 1)]


BUFFER = bytearray(BATCH)
VIEWS = views_of(BUFFER)


def forward(buffer: bytearray, last: int, lanes: "list[Outlet]", held: "array[int]") -> int:
    """Queue the messages that start before `last`, while each is three bytes that its lane has room for.

    This is the parser's common case without its states, which take a third more time.
    """
    taken = 0
    channel_of = _CHANNEL
    while taken < last:
        status = buffer[taken]
        first = buffer[taken + 1]
        second = buffer[taken + 2]
        channel = channel_of[status]
        outlet = lanes[channel]
        at = outlet.end
        if first | second > 0x7F or at >= outlet.limit:
            break
        queue = outlet.queue
        queue[at] = status
        queue[at + 1] = first
        queue[at + 2] = second
        if status > 0x9F:
            if first == 64:  # perhaps the pedal
                break
        elif second and status > 0x8F:
            held[first] |= 1 << channel
        else:
            held[first] &= ~(1 << channel)
        outlet.running = status
        outlet.end = at + 3
        taken += 3
    return taken
