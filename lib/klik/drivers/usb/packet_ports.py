"""Cables that are class-compliant ports of their own, and travel as USB-MIDI event packets.

A packet is a header, with the cable and a code for what follows, and up to three MIDI bytes.
"""

from micropython import const
from supervisor import runtime

from klik.drivers.driver import Driver
from klik.drivers.usb.waiting import WaitingBytes
from klik.engine.ports.route import CHANNEL, IS_TRACKED, SYSTEM
from klik.midi import ACTIVE_SENSING, BEND, CENTRE, NOTE_ON, POLY_PRESSURE, TIMING_CLOCK
from klik.midi.keys import BEND_KEY
from klik.midi.packets import SIZES, Packer
from klik.ticks import WRAP, since

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from klik.engine.ports.input import Input
    from klik.engine.ports.port import Port

    Endpoints = tuple[Callable[[bytearray], int], Callable[[], bool], memoryview, Callable[[int], None]]
    """`read(buffer)` says how many bytes came. While `is_free()`, fill `unsent` and call `send(size)`."""
    ShownPorts = tuple[int, Endpoints]  # how many the host sees

_FIFO = const(128)  # bytes, each way
_SINGLE_BYTE = const(15)  # a code
_WHOLE_CODES = b"\x08\x09\x0a\x0b\x0e"  # of the three-byte channel messages
_UNREAD_MS = const(250)  # a host that takes nothing for this long gets no backlog of stale notes


class PacketPorts(Driver):
    def __init__(self, ports: "list[Port]", endpoints: "Endpoints") -> None:
        self._read, self._is_free, self._unsent, self._send = endpoints
        self._outputs = [port.output for port in ports]
        self._packers = [Packer(cable) for cable in range(len(ports))]
        self._waiting = [WaitingBytes(port.input) for port in ports]
        for port in ports:
            port.input.feed = port.input.parse  # frees the loop that `_exchange` replaces
        self._received = bytearray(_FIFO)
        self._taken = self._size = 0  # of `_received`, while some of it is left
        self._packed = 0  # bytes of `_unsent` that have left their queues
        # By header: the number of its cable, from 1, if it is a whole message that need not wait; or 0.
        self._ready = bytearray(256)
        self._is_behind = True  # some cable is not ready
        self._dropped = 0  # packets
        self._plugged = self._has_sent = self._has_played = False
        self._sent_at = 0
        self.poll(0)

    def run(self) -> "Iterator[None]":
        writer = self._write()
        next(writer)
        next(writer)  # sends what the last writer had packed
        for output in self._outputs:
            output.writer = writer
        for cable in range(len(self._waiting)):
            self._note_readiness(cable)
        return self._exchange(writer)

    def poll(self, now: int) -> None:
        plugged = runtime.usb_connected
        if self._has_sent or self._is_free():
            self._sent_at = now
        reading = plugged and since(now, self._sent_at) <= _UNREAD_MS
        for output in self._outputs:
            if reading:
                output.connect()
            elif output.end or not plugged:
                output.disconnect()
        for waiting in self._waiting:
            input = waiting.input
            if self._plugged and not plugged:
                self._taken = self._size = 0
                waiting.clear()
                input.lose_sender()
            elif self._has_played and self._size:  # one cable holds all back, and that is not silence
                input.heard_at = now
                input.sysex_heard = True
        self._plugged, self._has_sent, self._has_played = plugged, False, False

    def idle_ms(self) -> int:
        return 0 if self._size or any(each.head for each in self._waiting) else 1000

    def status(self) -> list[str]:
        return ["USB: %d separate ports, %d packets for others dropped" % (len(self._outputs), self._dropped)]

    def _exchange(self, writer: "Iterator[None]") -> "Iterator[None]":
        """A tuned loop. It does for a packet what `fast_path.forward` does for three bytes."""
        outputs, read, packets, resume = self._outputs, self._read, self._received, next
        ready = self._ready
        inputs = [each.input for each in self._waiting[:1] + self._waiting]  # by number, from 1
        view, cable1 = memoryview(packets), inputs[1]
        statuses, firsts, seconds, traffic = view[1:], view[2:], view[3:], cable1.traffic
        while True:
            for output in outputs:
                if output.end or output.behind:
                    resume(writer)
                    break
            if size := self._size or read(packets):
                at = self._taken
                if cable1.on_data is not None:
                    cable1.on_data()
                while at < size:
                    if number := ready[packets[at]]:
                        status = statuses[at]
                        first = firsts[at]
                        second = seconds[at]
                        input = inputs[number]
                        channel = input.channel_of[status]
                        output = input.direct[channel]
                        end = output.end
                        if (
                            end < output.limit
                            and first | second < 0x80
                            and (
                                status < POLY_PRESSURE
                                or ((first or second != CENTRE) if status >= BEND else not IS_TRACKED[first])
                            )
                        ):
                            queue = output.queue
                            queue[end] = output.running = input.running = status
                            queue[end + 1] = first
                            queue[end + 2] = second
                            if status >= POLY_PRESSURE:
                                if status >= BEND:
                                    input.held[BEND_KEY] |= 1 << channel
                            elif second and status >= NOTE_ON:
                                input.held[first] |= 1 << channel
                            else:
                                input.held[first] &= ~(1 << channel)
                            output.end = end + 3
                            input.heard += 3
                            at += 4
                            continue
                    self._taken, self._size = at + 4, size  # a packet that raises is not tried again
                    goes_on = self._take(at, size)
                    at = self._taken
                    if not goes_on:
                        break
                traffic.unsent = True
                if at < size:
                    self._taken, self._size = at, size
                else:
                    self._taken = self._size = 0
            if self._is_behind:
                self._play_waiting()
            yield

    def _take(self, at: int, size: int) -> bool:
        """Deal with a packet that cannot simply be copied. Says whether there is time and room for more."""
        packets = self._received
        header, cable, code = packets[at], packets[at] >> 4, packets[at] & 15
        status, first, second = packets[at + 1], packets[at + 2], packets[at + 3]
        if cable >= len(self._waiting) or not SIZES[code]:
            if header:  # some hosts fill a transfer with zeros
                self._dropped = (self._dropped + 1) & WRAP
            return True
        waiting = self._waiting[cable]
        input = waiting.input
        if self._ready[header] and CHANNEL[status] != SYSTEM and first | second < 0x80:
            input.running = status
        elif code == _SINGLE_BYTE and status >= TIMING_CLOCK and self._ready[cable << 4 | _WHOLE_CODES[0]]:
            input.sensing = input.sensing or status == ACTIVE_SENSING
            first = second = 0
        else:
            self._taken = waiting.add(packets, at, size)
            self._note_readiness(cable)
            return self._taken > at
        input.heard += 3
        input.traffic.sender = input
        input.send(status, first, second)
        if input.held_by is not None or input.paused:
            self._note_readiness(cable)
        return not input.dispatched  # pipes are slow, and can multiply a message

    def _play_waiting(self) -> None:
        behind = False
        for cable in range(len(self._waiting)):  # `enumerate` would allocate
            if not self._ready[cable << 4 | _WHOLE_CODES[0]]:
                waiting = self._waiting[cable]
                if waiting.head and _can_take(waiting.input):
                    self._has_played = True
                    waiting.play()
                if waiting.head or not self._note_readiness(cable):
                    behind = True
        self._is_behind = behind

    def _note_readiness(self, cable: int) -> bool:
        waiting = self._waiting[cable]
        ready = not waiting.head and waiting.input.between and _can_take(waiting.input)
        if ready != (self._ready[cable << 4 | _WHOLE_CODES[0]] > 0):
            for code in _WHOLE_CODES:
                self._ready[cable << 4 | code] = cable + 1 if ready else 0
        if not ready:
            self._is_behind = True
        return ready

    def _write(self) -> "Iterator[None]":
        """A tuned loop. A reload strikes only at a jump, and none lies between a queue and `_packed`."""
        is_free, headers, send, channel_of = self._is_free, self._unsent, self._send, CHANNEL
        statuses, firsts, seconds = headers[1:], headers[2:], headers[3:]
        cables = [
            (output, output.queue, cable << 4, self._packers[cable])
            for cable, output in enumerate(self._outputs)
        ]
        while True:
            yield
            if not is_free():
                continue
            to = self._packed
            for output, queue, cable_bits, packer in cables:
                if not output.end:
                    if not output.behind:
                        continue
                    output.refill()
                at, end = 0, output.end
                while at < end and to < _FIFO:
                    statuses[to] = status = queue[at]
                    if channel_of[status] != SYSTEM:
                        headers[to] = cable_bits | status >> 4
                        firsts[to] = queue[at + 1]
                        seconds[to] = queue[at + 2]
                        at += 3
                        to += 4
                    else:
                        at += 1
                        if packer.add(status, headers, to):  # type: ignore[arg-type]
                            to += 4
                output.sent += at
                if at == end:
                    self._packed, output.end = to, 0
                else:
                    self._packed = to
                    output.advance(at)
                    cables.append(cables.pop(0))  # so that each cable comes to be first
                    break
            if to:
                self._packed = 0
                self._has_sent = True
                send(to)


def _can_take(input: "Input") -> bool:
    return not input.paused and (input.held_by is None or not input.must_wait())
