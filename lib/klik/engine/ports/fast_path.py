"""The tuned loops, which take the bytes that a driver has read and queue them on the outputs.

They do what `Source.send` and `Output.put` do, for channel messages, without calling either:
at full load a Pico has 120 us for a message, and a call takes 13. They are generators because a local
is quicker than an attribute. A reload can strike only at a jump, and there is none between noting a
release and counting it into the queue.
"""

from micropython import const

from klik.engine.ports.route import CHANNEL, IS_TRACKED, NOT_DIRECT, SYSTEM
from klik.engine.ports.source import Source
from klik.midi import (
    ACTIVE_SENSING,
    BEND,
    CENTRE,
    CHANNEL_PRESSURE,
    CONTROL_CHANGE,
    DATA_BYTES,
    NOTE_ON,
    POLY_PRESSURE,
    PROGRAM_CHANGE,
    SYSEX_END,
    SYSEX_START,
    TIMING_CLOCK,
)
from klik.midi.keys import BEND_KEY, PRESSURE_KEY, new_key_set
from klik.midi.parser import Parser

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator

    from klik.engine.ports.sender import Traffic

BATCH = const(48)  # the most bytes at a time

BUFFER = bytearray(BATCH)
VIEWS = [memoryview(BUFFER)[:count] for count in range(BATCH + 1)]  # slicing it later would allocate


class ByteSource(Source):
    """A source that is fed with bytes: the state that the loops share with `Input`."""

    def __init__(self, traffic: "Traffic", can_wait: bool) -> None:
        super().__init__(traffic, new_key_set(), can_wait)
        self.start = 0  # of the batch, in the driver's buffer
        self.heard = 0  # three for each short message, and one for each byte of `parsed`
        self.parsed = 0  # bytes that `forward` has left to `parse`
        self.sensing = False  # Active Sensing has come
        self.sysex_heard = False  # a part of a sysex has come
        self.between = True  # the parser is inside no message
        self.running = 0  # the status of messages that went past the parser
        self.paused = False  # as while its command is carried out: its driver must not feed it
        self.unparsed = b""  # what came in the same batch, behind that command
        self.on_data: Callable[[], None] | None = None  # called before a batch from the computer


def forward(
    input: ByteSource, source: bytearray, parse: "Callable[[int], int]"
) -> "Generator[int, int, None]":
    """Is sent the size of a batch in `source`. Queues its whole messages, and gives the rest to `parse`."""
    traffic, held, resume = input.traffic, input.held, next
    firsts, seconds = memoryview(source)[1:], memoryview(source)[2:]
    fits, from_computer = len(source) == BATCH, input.can_wait
    status = begun = 0  # the status is the last that the parser has not seen
    input.path_changed = True
    while True:
        count = yield begun
        if from_computer and input.on_data is not None and count:
            input.on_data()
        if input.path_changed:
            input.path_changed = False
            channel_of, direct = input.channel_of, input.direct
            only_output, to_jacks = input.only_output, input.to_jacks
            has_one_output, has_tables = only_output is not NOT_DIRECT, input.tables is not None
        taken = input.start
        end = taken + count
        if status or input.between:
            begun, last = 0, end - 2
            if count > 5 and has_one_output and (at := only_output.end) + count < only_output.limit:
                # Everything goes to one output, which has room: so nothing need be looked up for a message.
                queue = only_output.queue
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
                        if byte >= POLY_PRESSURE:
                            if byte < BEND:
                                if IS_TRACKED[first]:
                                    break
                            elif first or second != CENTRE:
                                held[BEND_KEY] |= 1 << channel
                            else:
                                break
                        elif second and byte >= NOTE_ON:
                            held[first] |= 1 << channel
                        else:
                            held[first] &= ~(1 << channel)
                        status = byte
                        at += 3
                        taken += 3
                finally:
                    only_output.end = at
                if taken + count > end:
                    only_output.running = status
            elif not has_tables:
                # Each channel has its output.
                while taken < last:
                    byte = source[taken]
                    first = firsts[taken]
                    second = seconds[taken]
                    channel = channel_of[byte]
                    output = direct[channel]
                    at = output.end
                    if first | second > 0x7F or at >= output.limit:
                        break
                    queue = output.queue
                    queue[at] = byte
                    queue[at + 1] = first
                    queue[at + 2] = second
                    if byte >= POLY_PRESSURE:
                        if byte < BEND:
                            if IS_TRACKED[first]:
                                break
                        elif first or second != CENTRE:
                            held[BEND_KEY] |= 1 << channel
                        else:
                            break
                    elif second and byte >= NOTE_ON:
                        held[first] |= 1 << channel
                    else:
                        held[first] &= ~(1 << channel)
                    output.running = status = byte
                    output.end = at + 3
                    taken += 3
            else:
                # A slot that was worked out into tables costs three look-ups, however many pipes it has.
                output, tables = input.route.table_output, input.tables
                while taken < last and (at := output.end) < output.limit:
                    byte = source[taken]
                    first = firsts[taken]
                    second = seconds[taken]
                    channel = channel_of[byte]
                    if first | second > 0x7F or channel == SYSTEM:
                        break
                    zones, statuses, new_firsts, new_seconds = tables[byte >> 4 & 7]  # type: ignore[index]
                    queue = output.queue
                    queue[at] = new_status = statuses[zones[first] + channel]
                    queue[at + 1] = new_firsts[first]
                    queue[at + 2] = new_seconds[second]
                    if not new_status:
                        break
                    bit = 1 << channel
                    if byte >= POLY_PRESSURE:
                        if byte < BEND:
                            if IS_TRACKED[first] or (byte < CONTROL_CHANGE and held[first] | bit != bit):
                                break
                        elif first or second != CENTRE:
                            held[BEND_KEY] |= bit
                        else:
                            break
                    elif held[first] | bit != bit:  # on another channel, it may sound the same note
                        break
                    else:
                        held[first] = bit if second and byte >= NOTE_ON else 0
                    status = byte
                    output.running = new_status
                    output.end = at + 3
                    taken += 3
        if to_jacks:
            if count == 3 and taken == end and (writer := output.writer) is not None:
                resume(writer)  # a message that comes alone leaves time to write it at once
            traffic.unsent = True
        input.heard += count
        if taken < end or not count:
            count = end - taken
            if taken or not fits:
                for at in range(count):
                    BUFFER[at] = source[taken + at]
            elif source is not BUFFER:
                BUFFER[:] = source
            input.parsed += count
            if input.in_sysex and count and max(VIEWS[count]) < 0x80:  # the middle of a long sysex
                traffic.sender = input
                input.sysex_heard = True
                input.extend_sysex(VIEWS[count])
            else:
                input.running = status
                traffic.mid_message = True
                begun = parse(count)
            status = 0


def parse(input: ByteSource, parser: Parser) -> "Generator[int, int, None]":
    """Is sent the size of a batch in BUFFER, and answers with how many bytes of a message it is left.

    It goes a byte at a time, for messages that are short, come in pieces or have running status. A full
    cable can be all such messages, so it too queues them itself on a plain route.
    """
    traffic, held, send, resume = input.traffic, input.held, input.send, next
    status = first = 0
    half = False  # `first` waits for its second byte
    whole = False  # a message has ended since the last status byte
    while True:
        begun = 2 if half else 0 if whole or not status else 3 - DATA_BYTES[status]
        input.between = not (begun or parser.unfinished or parser.status == SYSEX_START)
        traffic.write_at_once = False
        count = yield begun
        if input.running:
            status, whole = input.running, True
            input.running = 0
        traffic.sender = input
        traffic.write_at_once = count < 4
        messages = sysex_ends = 0
        for byte in VIEWS[count]:
            if byte > 0x7F:
                if byte < SYSEX_START:
                    if half or not whole:
                        parser.cut_short(half + (status > 0 and not whole))
                        half = False
                    status = byte
                    whole = False
                elif byte < TIMING_CLOCK:
                    parser.take_status(byte, half + (status > 0 and not whole))
                    status = 0
                    half = whole = False
                    if byte == SYSEX_END:
                        sysex_ends += 1
                        if input.paused:
                            input.unparsed = bytes(VIEWS[count]).split(b"\xf7", sysex_ends)[-1]
                            break
                else:
                    input.sensing = input.sensing or byte == ACTIVE_SENSING
                    messages += 1
                    send(byte, 0, 0)
            elif half:
                half = False
                messages += 1
                output = input.direct[input.channel_of[status]]
                at = output.end
                if at >= output.limit or (
                    status >= CONTROL_CHANGE
                    and ((not first and byte == CENTRE) if status >= BEND else IS_TRACKED[first])
                ):
                    send(status, first, byte)
                else:
                    queue = output.queue
                    if whole and output.running_status and output.running == status:
                        at -= 1
                    else:
                        queue[at] = output.running = status
                    queue[at + 1] = first
                    queue[at + 2] = byte
                    if status >= POLY_PRESSURE:
                        if status >= BEND:
                            held[BEND_KEY] |= 1 << (status & 15)
                    elif byte and status >= NOTE_ON:
                        held[first] |= 1 << (status & 15)
                    else:
                        held[first] &= ~(1 << (status & 15))
                    output.end = at + 3
                    if count == 1 and (writer := output.writer) is not None:
                        resume(writer)
                whole = True
            elif status >= PROGRAM_CHANGE and status < BEND:  # it has one data byte
                messages += 1
                whole = True
                output = input.direct[status & 15]
                at = output.end
                if at >= output.limit or not byte or input.channel_of is not CHANNEL:
                    send(status, byte, 0)
                else:
                    if not output.running_status or output.running != status:
                        output.queue[at] = output.running = status
                        at += 1
                    output.queue[at] = byte
                    if status >= CHANNEL_PRESSURE:
                        held[PRESSURE_KEY] |= 1 << (status & 15)
                    output.end = at + 1
            elif status:
                first = byte
                half = True
            else:
                parser.take_data(byte)
        if messages:
            input.heard += 3 * messages
            if input.to_jacks:
                traffic.unsent = True
