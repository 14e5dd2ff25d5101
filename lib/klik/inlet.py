"""The input half of a port: a MIDI 1.0 stream parser that hands whole messages on.

Its driver reads at most `batch` bytes and calls `feed(count)`, which says how many bytes of a three-byte
message it is left with. If any, the next batch may go straight to `parse`. A driver that can hold
its sender back first asks `held_by and must_wait()`.
"""

from micropython import const

from klik import console
from klik.batch import BATCH, BUFFER, SYSTEM, VIEWS, forward
from klik.midi import DATA_BYTES, NO_KEY, is_press, key_of
from klik.pool import Pool
from klik.source import Source, alone, no_keys
from klik.ticks import WRAP, since

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator

    from klik.flow import Flow
    from klik.node import Node
    from klik.outlet import Outlet
    from klik.pipe import Send
    from klik.sysex.reader import CommandReader

_CATCH_UP_PASSES = const(24)  # enough to empty a jack's buffer
_SHORTEST_COMMAND = const(6)
_PIPED_BATCH = const(18)
_SYSEX_SILENCE_MS = const(500)
_SENSING_SILENCE_MS = const(330)  # the standard's 300 ms, and its 10% margin


class _Full:
    """Stands for an outlet where a message must go by `route`."""

    def __init__(self) -> None:
        self.end = self.limit = 0


_NO_LANE: "Outlet" = _Full()  # type: ignore[assignment]


class Inlet(Source):
    plans: "list[Node]"
    """Where the messages of each channel go; the router sets them."""
    flow: "Flow"
    """The router sets it before any plan needs it."""
    _watched = False

    def __init__(self, pool: Pool, patient: bool = False) -> None:
        super().__init__(pool, patient)
        self.held = no_keys()
        self.messages = 0
        self.malformed = 0  # bytes
        self.overruns = 0  # times that its driver's buffer ran over
        self.swamped = False  # that buffer is nearly full: the processor is not keeping up
        self.shed = 0  # messages that were dropped for that
        self.heard = 0  # since `tend`: three for each short message, and one for each of `_parsed`
        self._parsed = 0  # bytes that `forward` has left over
        self.batch = BATCH
        self.start = 0  # of the batch
        self.on_data: Callable[[], None] | None = None  # called before each batch is parsed
        self.commands: CommandReader | None = None
        self.lanes = [_NO_LANE] * (SYSTEM + 1)  # by channel: the one outlet of a plain route
        self.only_lane = _NO_LANE  # if all channels have the same
        self.to_jacks = False  # a lane is a jack's
        self.tracked = False  # messages go through `klik.flow`
        self.has_pipes = False
        self.between = True  # the parser is inside no message
        self._running = 0  # the status of messages that went past the parser
        self._status = 0  # of a message that `_parse` leaves alone
        self._first = -1
        self._incomplete = 0  # bytes of it so far
        self._sysex_heard = self._sensing = False
        self._sysex_at = self.heard_at = 0
        self.route: Send = self._route  # the monitor puts itself in between
        self.listen(BUFFER)

    def listen(self, source: bytearray) -> None:
        """Start a parser for batches that lie in `source`."""
        self._source = source
        parser, forwarder = self._parse(), forward(self, source)
        next(parser)
        next(forwarder)
        self.parse: Callable[[int], int] = parser.send
        self.feed: Callable[[int], int] = forwarder.send

    def revive(self) -> None:
        """Start a new parser if an exception has ended this one."""
        try:
            self.parse(0)
            self.feed(0)
        except StopIteration:
            self.listen(self._source)

    def take_over(self, running: int, count: int) -> int:
        """Parse what `forward` has left in BUFFER, after messages of which the last had this status."""
        self._parsed += count
        if self.in_sysex and count and max(VIEWS[count]) < 0x80:
            self.pool.sender = self
            self._sysex_heard = True
            self.extend_sysex(VIEWS[count])
            return 0
        self._running = running
        self.pool.midway = True
        return self.parse(count)

    def _parse(self) -> "Generator[int, int, None]":
        """A byte at a time. It is a generator because locals are faster than attributes.

        It delivers a three-byte message on a plain route itself, as calls would take as long again, and
        a full cable with running status is all such messages.
        """
        pool, held, lanes, resume = self.pool, self.held, self.lanes, next
        status = first = 0
        half = False  # `first` waits for its second byte
        whole = False  # a message has ended since the last status byte
        while True:
            begun = 2 if half else 1 if status and not whole else 0
            self.between = not (begun or self._incomplete or self._status == 0xF0)
            pool.hurry = False
            count = yield begun
            if self._running:
                status, whole = self._running, True
                self._running = 0
            pool.sender = self
            pool.hurry = count < 4
            messages = 0
            for byte in VIEWS[count]:
                if byte > 0x7F:
                    if byte < 0xC0 or byte & 0xF0 == 0xE0:
                        if half or not whole:
                            self._cut_short(half + (status > 0 and not whole))
                            half = False
                        status = byte
                        whole = False
                    elif byte < 0xF8:
                        self._other_status(byte, half + (status > 0 and not whole))
                        status = 0
                        half = whole = False
                    else:
                        self._sensing = self._sensing or byte == 0xFE
                        messages += 1
                        self.route(byte, 0, 0)
                elif half:
                    half = False
                    messages += 1
                    outlet = lanes[status & 15]
                    at = outlet.end
                    if at >= outlet.limit or (status > 0xAF and first == 64):
                        self.route(status, first, byte)
                    else:
                        queue = outlet.queue
                        if whole and outlet.running_status and outlet.running == status:
                            at -= 1
                        else:
                            queue[at] = outlet.running = status
                        queue[at + 1] = first
                        queue[at + 2] = byte
                        if status < 0xA0:
                            if byte and status > 0x8F:
                                held[first] |= 1 << (status & 15)
                            else:  # a reload strikes only at a jump, and there is none from here to `end`
                                held[first] &= ~(1 << (status & 15))
                        outlet.end = at + 3
                        if count == 1 and (writer := outlet.writer) is not None:
                            resume(writer)
                    whole = True
                elif status:
                    first = byte
                    half = True
                else:
                    self._other_data(byte)
            if messages:
                self.heard += 3 * messages
                if self.to_jacks:
                    pool.unsent = True

    def _route(self, status: int, first: int, second: int) -> None:
        if self.swamped and not self._is_vital(status, first, second):
            self.shed = (self.shed + 1) & WRAP
            return
        plan = self.plans[status & 15 if status < 0xF0 else SYSTEM]
        if self.tracked:
            self.flow.play(self, plan, status, first, second)
            if not (self.has_pipes or self.remembered):
                self._choose_path()
            return
        key = key_of(status, first)
        pressed = key != NO_KEY and is_press(status, second)
        if pressed:
            self.held[key] |= 1 << (status & 15)
        for outlet in plan.outlets:
            outlet.put(status, first, second)
        if key != NO_KEY and not pressed:
            self.held[key] &= ~(1 << (status & 15))

    def _is_vital(self, status: int, first: int, second: int) -> bool:
        """System messages, and whatever may end a sound or bring a control to rest."""
        kind = status & 0xF0
        if kind > 0xB0:
            return kind == 0xF0 or (kind == 0xE0 and second == 64)
        if kind == 0xB0 and (first >= 120 or not second or (self.tracked and self.flow.strays.remembered)):
            return True
        key = key_of(status, first)
        return key != NO_KEY and self.held[key] >> (status & 15) & 1 == 1 and not is_press(status, second)

    def follow(self, plans: "list[Node]") -> None:
        self.plans = plans
        self.pool.unsent = True  # the parser may have queued for a jack that is a lane no more
        self.has_pipes = False
        for plan in plans:
            if plan.pipes or plan.branches:
                self.has_pipes = True
        self._choose_path()

    def watch(self, watched: bool) -> None:
        """While it is watched, every message goes by `route`."""
        self._watched = watched
        self._choose_path()

    def _choose_path(self) -> None:
        """Take the fast path unless there are pipes, or keys that were pressed under an earlier plan."""
        self.tracked = self.has_pipes or self.remembered > 0 or (self.tracked and any(self.held))
        # Pipes are slow, and can multiply a message: so a sender that can wait is read one at a time.
        self.batch = BATCH if not self.has_pipes else 3 if self.patient else _PIPED_BATCH
        lanes = self.lanes
        self.to_jacks = False
        for channel in range(16):
            outlets = self.plans[channel].outlets
            plain = len(outlets) == 1 and not (self.tracked or self._watched)
            lanes[channel] = outlets[0] if plain else _NO_LANE
            self.to_jacks = self.to_jacks or (plain and outlets[0].running_status)
        self.only_lane = lanes[0] if lanes.count(lanes[0]) == 16 else _NO_LANE

    def slow_down(self, outlet: "Outlet") -> None:
        """After a command: take those that follow one at a time, and let the jacks catch up in between."""
        if self.patient:
            self.rest, self.held_by = _CATCH_UP_PASSES, outlet
            self.batch = _SHORTEST_COMMAND

    def begin_sysex(self) -> None:
        self.in_sysex = True
        self.route(0xF0, 0, 0)

    def vanish(self) -> None:
        """The sender is gone: finish what it left open, and release what it held."""
        self.pool.sender = self
        self._sensing = False
        self._cut_short(0)
        self.each_held(self.route)
        if self.tracked:
            self.flow.release_strays()

    def overrun(self) -> None:
        """Bytes were lost, and releases may have been among them."""
        self.overruns = (self.overruns + 1) & WRAP
        self.swamped = False
        self.feed(0)
        BUFFER[0] = 0xF4  # an undefined status ends whatever was under way
        self.parse(1)
        self.vanish()

    def tend(self, now: int) -> None:
        """Notice silence. Being held back is not silence."""
        waiting = self.held_by and self.must_wait()
        if self.heard or waiting:
            self.messages = (self.messages + (self.heard - self._parsed) // 3) & WRAP
            self.heard = self._parsed = 0
            self.heard_at = now
        elif self._sensing and since(now, self.heard_at) > _SENSING_SILENCE_MS:
            self.vanish()
        elif self.batch == _SHORTEST_COMMAND:
            self._choose_path()
        if self._status == 0xF0:
            if self._sysex_heard or waiting:
                self._sysex_heard = False
                self._sysex_at = now
            elif since(now, self._sysex_at) >= _SYSEX_SILENCE_MS:
                self.pool.sender = self
                self._cut_short(0)

    def _other_data(self, byte: int) -> None:
        status = self._status
        if status == 0xF0:
            self._sysex_heard = True
            if self.in_sysex:
                self.extend_sysex(alone(byte))
            elif self.commands is not None:
                self.commands.add(byte)
        elif not status:
            self.malformed = (self.malformed + 1) & WRAP
        elif DATA_BYTES[status] == 1:
            self._finish(byte, 0)
        elif self._first < 0:
            self._first = byte
            self._incomplete += 1
        else:
            self._finish(self._first, byte)

    def _other_status(self, status: int, unfinished: int) -> None:
        if status == 0xF7 and self._status == 0xF0:
            self._end_sysex(True)
            return
        self._cut_short(unfinished)
        if status == 0xF0:
            self._status = status
            self._sysex_heard = True
            if self.commands:
                self.commands.begin()
            else:
                self.begin_sysex()
        elif DATA_BYTES[status] or status == 0xF6:
            self._status = status
            self._incomplete = 1
            if status == 0xF6:
                self._finish(0, 0)
        else:
            self.malformed = (self.malformed + 1) & WRAP

    def _finish(self, first: int, second: int) -> None:
        status = self._status
        if status > 0xEF:
            self._status = 0
        self._first = -1
        self._incomplete = 0
        self.messages = (self.messages + 1) & WRAP
        self.route(status, first, second)

    def _cut_short(self, unfinished: int) -> None:
        if self._status == 0xF0:
            self._end_sysex(False)
            unfinished += 1
        self.malformed = (self.malformed + unfinished + self._incomplete) & WRAP
        self._status = self._incomplete = 0
        self._first = -1

    def _end_sysex(self, complete: bool) -> None:
        self._status = 0
        self.messages = (self.messages + 1) & WRAP
        if self.commands and not self.in_sysex:
            try:
                self.commands.end(complete)
            except Exception as error:  # the rest of the batch is still to be parsed
                console.report(error)
            self.pool.sender = self
        self.close_sysex()
