"""The input half of a port: a MIDI 1.0 stream parser that hands whole messages on.

Its driver reads at most `batch` bytes into `BUFFER` and calls `feed(count)`. A driver that can hold
its sender back first asks `held_by and must_wait()`.
"""

from micropython import const

from klik import console
from klik.midi import DATA_BYTES, NO_KEY, is_press, key_of
from klik.pool import Pool
from klik.source import Source, no_keys
from klik.ticks import WRAP, since

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator

    from klik.flow import Flow
    from klik.node import Node
    from klik.outlet import Outlet
    from klik.sysex.reader import CommandReader

BATCH = const(48)
SYSTEM = const(16)  # the plan for messages that have no channel
_SYSEX_SILENCE_MS = const(500)
_SENSING_SILENCE_MS = const(330)  # the standard's 300 ms, and its 10% margin


def views_of(buffer: bytearray, most: int = 0) -> list[memoryview]:
    """The buffer's first 0, 1, 2... bytes: slicing it later would allocate."""
    whole = memoryview(buffer)
    return [whole[:count] for count in range((most or len(buffer)) + 1)]


BUFFER = bytearray(BATCH)
VIEWS = views_of(BUFFER)


class Inlet(Source):
    plans: "list[Node]"
    """Where the messages of each channel go; the router sets them."""
    flow: "Flow"
    """The router sets it before any plan needs it."""

    def __init__(self, pool: Pool, patient: bool = False) -> None:
        super().__init__(pool, patient)
        self.held = no_keys()
        self.messages = 0
        self.malformed = 0  # bytes
        self.overruns = 0  # times that its driver's buffer ran over
        self.heard = False  # set by every batch, cleared by `tend`
        self.batch = BATCH
        self.on_data: Callable[[], None] | None = None  # called before each batch is parsed
        self.commands: CommandReader | None = None
        self.lanes: list[tuple[Outlet, ...]] = [()] * 16  # the plans' outlets, unless `tracked`
        self.tracked = False  # messages go through `klik.flow`
        self.has_pipes = False
        self._status = 0  # of a message that the tuned loop leaves alone
        self._first = -1
        self._incomplete = 0  # bytes of it so far
        self._sysex_heard = self._sensing = False
        self._sysex_at = self.heard_at = 0
        self.listen(VIEWS)

    def listen(self, views: list[memoryview]) -> None:
        """Start a parser that reads the buffer of these views."""
        self.views = views
        parser = self._parse()
        next(parser)
        self.feed: Callable[[int], None] = parser.send

    def revive(self) -> None:
        """Start a new parser if an exception has ended this one."""
        try:
            self.feed(0)
        except StopIteration:
            self.listen(self.views)

    def _parse(self) -> "Generator[None, int, None]":
        """The tuned loop: three-byte channel messages, and for plain routes their delivery too.

        A call costs a tenth of a message's time at full load, so this repeats the common case of
        `route` and `Outlet.put`. It is a generator because locals are faster than attributes.
        """
        pool, held, lanes, views = self.pool, self.held, self.lanes, self.views
        status = first = 0
        half = False  # `first` waits for its second byte
        whole = False  # a message has ended since the last status byte
        while True:
            count = yield
            if not count:
                continue
            pool.sender = self
            self.heard = True
            if self.on_data:
                self.on_data()
            messages = 0
            for byte in views[count]:
                if byte < 0x80:
                    if half:
                        half = False
                        messages += 1
                        channel = status & 15
                        outlets = lanes[channel]
                        if whole or not outlets or (status > 0x9F and first == 64):
                            self.route(status, first, byte)
                        else:
                            pressed = byte and 0x8F < status < 0xA0
                            if pressed:
                                held[first] |= 1 << channel
                            for outlet in outlets:
                                at = outlet.end
                                if at < outlet.limit:
                                    queue = outlet.queue
                                    queue[at] = outlet.running = status
                                    queue[at + 1] = first
                                    queue[at + 2] = byte
                                    outlet.end = at + 3
                                else:
                                    outlet.put(status, first, byte)
                            if not pressed and status < 0xA0:  # last, as a reload may strike anywhere
                                held[first] &= ~(1 << channel)
                        whole = True
                    elif status:
                        first = byte
                        half = True
                    else:
                        self._other_data(byte)
                elif byte < 0xC0 or 0xE0 <= byte < 0xF0:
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
            if messages:
                self.messages = (self.messages + messages) & WRAP

    def route(self, status: int, first: int, second: int) -> None:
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

    def rehearse(self, status: int, first: int, second: int) -> None:
        self.flow.rehearse(self, self.plans[status & 15], status, first)

    def follow(self, plans: "list[Node]") -> None:
        self.plans = plans
        self.has_pipes = False
        for plan in plans:
            if plan.pipes or plan.branches:
                self.has_pipes = True
        self._choose_path()

    def _choose_path(self) -> None:
        """Take the fast path unless there are pipes, or notes that went by an earlier plan."""
        self.tracked = self.has_pipes or self.remembered > 0
        # Pipes can multiply a message, so a sender that can wait is read one message at a time.
        self.batch = 3 if self.has_pipes and self.patient else BATCH
        for channel in range(16):
            self.lanes[channel] = () if self.tracked else self.plans[channel].outlets

    def begin_sysex(self) -> None:
        self.in_sysex = True
        self.route(0xF0, 0, 0)

    def vanish(self) -> None:
        """The sender is gone: finish what it left open, and release what it held."""
        self.pool.sender = self
        self._sensing = False
        self._cut_short(0)
        self.each_held(self.route)

    def overrun(self) -> None:
        """Bytes were lost, and releases may have been among them."""
        self.overruns = (self.overruns + 1) & WRAP
        self.views[1][0] = 0xF4  # an undefined status ends whatever was under way
        self.feed(1)
        self.vanish()

    def tend(self, now: int) -> None:
        """Notice silence. Being held back is not silence."""
        waiting = self.held_by and self.must_wait()  # a jack's driver never asks, and so never clears it
        if self.heard or waiting:
            self.heard = False
            self.heard_at = now
        elif self._sensing and since(now, self.heard_at) > _SENSING_SILENCE_MS:
            self.vanish()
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
                self.extend_sysex(byte)
            elif self.commands:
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
