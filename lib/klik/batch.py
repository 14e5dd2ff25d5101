"""The quickest way to pass on the bytes that a driver has read: when they are whole messages."""

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from klik.inlet import Inlet

BATCH = const(48)
SYSTEM = const(16)  # after the channels: the place of a message that has none

# The channel of each status byte of a three-byte channel message; SYSTEM for every other byte.
CHANNEL = bytearray(b"\x10" * 0x80 + bytes(range(16)) * 4 + b"\x10" * 32 + bytes(range(16)) + b"\x10" * 16)

BUFFER = bytearray(BATCH)
VIEWS = [memoryview(BUFFER)[:count] for count in range(BATCH + 1)]  # slicing it later would allocate


def forward(inlet: "Inlet", source: bytearray) -> "Generator[int, int, None]":
    """Queue three-byte messages straight into their lanes, and leave the rest in BUFFER for the parser.

    These are the tuned loops. They call nothing, and the first only spares the second's look-ups: at full
    load that decides whether a Pico keeps up. A reload strikes only at a jump, and there is none between
    noting a key and counting its message in.
    """
    pool, held, lanes, channel_of, resume = inlet.pool, inlet.held, inlet.lanes, CHANNEL, next
    firsts, seconds = memoryview(source)[1:], memoryview(source)[2:]
    fits, from_host = len(source) == BATCH, inlet.patient
    status = begun = 0  # the status is the last that the parser has not seen
    while True:
        count = yield begun
        if from_host and inlet.on_data and count:
            inlet.on_data()
        to_jacks = inlet.to_jacks
        taken = inlet.start
        end = taken + count
        if status or inlet.between:
            begun, last = 0, end - 2
            if count > 5 and (at := (outlet := inlet.only_lane).end) + count < outlet.limit:
                queue = outlet.queue
                try:
                    while taken < last:
                        byte = source[taken]
                        first = firsts[taken]
                        second = seconds[taken]
                        channel = channel_of[byte]
                        if first | second > 0x7F or channel == SYSTEM:
                            break
                        queue[at] = byte
                        queue[at + 1] = first
                        queue[at + 2] = second
                        if byte > 0x9F:
                            if first == 64:  # perhaps the pedal
                                break
                        elif byte > 0x8F and second:
                            held[first] |= 1 << channel
                        else:
                            held[first] &= ~(1 << channel)
                        status = byte
                        at += 3
                        taken += 3
                finally:
                    outlet.end = at
                if taken + count > end:
                    outlet.running = status
            else:
                hurry = to_jacks and count == 3  # a message that comes alone leaves time
                while taken < last:
                    byte = source[taken]
                    first = firsts[taken]
                    second = seconds[taken]
                    channel = channel_of[byte]
                    outlet = lanes[channel]
                    at = outlet.end
                    if first | second > 0x7F or at >= outlet.limit:
                        break
                    queue = outlet.queue
                    queue[at] = byte
                    queue[at + 1] = first
                    queue[at + 2] = second
                    if byte > 0x9F:
                        if first == 64:
                            break
                    elif byte > 0x8F and second:
                        held[first] |= 1 << channel
                    else:
                        held[first] &= ~(1 << channel)
                    outlet.running = status = byte
                    outlet.end = at + 3
                    taken += 3
                    if hurry and (writer := outlet.writer) is not None:
                        resume(writer)
        inlet.heard += count
        if to_jacks:
            pool.unsent = True
        if taken < end or not count:
            count = end - taken
            if taken or not fits:
                for at in range(count):
                    BUFFER[at] = source[taken + at]
            elif source is not BUFFER:
                BUFFER[:] = source
            begun = inlet.take_over(status, count)
            status = 0
