"""The output half of a port: it merges whole messages, and decides what waits and what is dropped.

Its driver sends `queue[:end]`, then sets `end` to 0 (or calls `advance` for a part) and adds to
`sent`. While `end` is 0 and `behind` is set, the driver calls `refill`. A driver that can send at any
time does all that in a generator, which it gives to `start_writer`.
"""

from micropython import const

from klik.engine.ports.backlog import BLOCK, CROWDED, SPARE, Backlog
from klik.engine.ports.parameter_numbers import PARAMETER_CONTROLLERS, ParameterNumbers
from klik.engine.ports.sender import Traffic, alone
from klik.midi import CONTROL_CHANGE, DATA_BYTES, SYSEX_END, SYSEX_START, TIMING_CLOCK
from klik.midi.keys import KEYS, NO_KEYS, has_key, is_release, key_of, new_key_set, release_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from klik.midi.keys import KeySet

QUEUE = const(51)
_MOST_SPARE_SETS = const(4)
_PARAMETER_CONTROLLERS = set(PARAMETER_CONTROLLERS)
_resume = next  # a name of the module is found 30 us sooner than a built-in
_spare_sets = [
    new_key_set(),
    new_key_set(),
]  # lent to outputs that owe releases, so overload allocates nothing


class Output:
    def __init__(
        self,
        traffic: Traffic,
        sounding: "Callable[[Output], KeySet]",
        running_status: bool = False,
        interleaves: bool = True,
        size: int = QUEUE,
    ) -> None:
        """`sounding` finds the keys that are down on an output. `interleaves` lets realtime into a sysex."""
        self.queue = bytearray(size)
        self.end = 0
        self.limit = 0  # a message may go straight into the queue below this place
        self.behind = False  # messages wait in the backlog
        self.running = 0  # the status that a receiver will assume after all that is queued
        self.sent = 0  # bytes
        self.connected = False
        self.writer: Iterator[None] | None = None
        self.backlog = Backlog(traffic.pool)
        self.running_status = running_status
        self._traffic = traffic
        self._sounding = sounding
        self._interleaves = interleaves
        self._parameters: ParameterNumbers | None = None  # once an NRPN or RPN has come
        self._senders = 0  # the bits of those that have something in the backlog
        self._owed = NO_KEYS  # releases for which there was no room
        self._left_sounding = NO_KEYS  # when the receiver went

    def start_writer(self, writer: "Iterator[None]") -> "Iterator[None]":
        """For a driver that can send at any time: `writer` sends what it can each time it is resumed."""
        next(writer)  # to its first `yield`, so that the first message does not wait for that
        self.writer = writer
        return writer

    def put(self, status: int, first: int, second: int) -> None:
        """Send a message. F0 subscribes this output to the sender's sysex."""
        if status & 0xF0 == CONTROL_CHANGE and first in _PARAMETER_CONTROLLERS:
            self._choose_parameter(status, first, second)
        at = self.end
        if at >= self.limit or status == SYSEX_START:
            if at >= self.limit > 0:
                self._write()
                at = self.end
            if at >= self.limit or status == SYSEX_START:
                self._put_behind(status, first, second)
                return
        queue = self.queue
        if status != self.running or not self.running_status:
            queue[at] = status
            at += 1
            if status < TIMING_CLOCK:
                self.running = status if status < SYSEX_START else 0
        queue[at] = first
        queue[at + 1] = second
        self.end = at + DATA_BYTES[status]
        traffic = self._traffic
        if traffic.write_at_once:
            self._write()
        traffic.unsent = True

    def release(self, channel: int, key: int) -> None:
        """Send a note off, or a control's rest position."""
        release = release_of(key)
        self.put(release >> 16 | channel, release >> 8 & 0x7F, release & 0x7F)

    def is_crowded(self) -> bool:
        return self.backlog.blocks >= CROWDED

    def advance(self, count: int) -> None:
        """Forget the first `count` bytes of the queue."""
        queue = self.queue
        self.end -= count
        for at in range(self.end):
            queue[at] = queue[at + count]

    def refill(self, most: int = BLOCK) -> None:
        """Fill the empty queue from the backlog. Only a smaller `most` can split a short message."""
        backlog = self.backlog
        if backlog.head:
            self.end = backlog.move(self.queue, most)
        if self._owed is not NO_KEYS:
            self._pay()
        if not backlog.head and self._owed is NO_KEYS:
            self.behind = False
            self.limit = len(self.queue) - 3
            self._senders = 0

    def hurry(self) -> None:
        """Before a reload or reset: give up any slower pace, so that the last releases get out."""

    def connect(self) -> None:
        """The receiver is there: it gets the releases that it missed, and all that comes from now."""
        if not self.connected:
            self.connected = self.behind = self._traffic.unsent = True
            self.running = 0
            self._left_sounding = NO_KEYS
            if not self.end:
                self.refill()

    def disconnect(self) -> None:
        """The receiver is gone or does not read. One message stays queued, to show when it reads again."""
        if not self.connected:
            return
        self.connected = self.behind = False
        self.limit = 0
        sounding = self._sounding(self)
        self._left_sounding = NO_KEYS if sounding == NO_KEYS else sounding
        for sysex in self._traffic.sysexes:
            if sysex.backlog is self.backlog:
                self.backlog.close_sysex(sysex)
                sysex.backlog = None
        self._discard()

    def _choose_parameter(self, status: int, controller: int, value: int) -> None:
        if self._parameters is None:
            self._parameters = ParameterNumbers(self.put)
        self._parameters.prepare(self._traffic.sender.number, status, controller, value)

    def _write(self) -> None:
        try:
            if self.writer is not None:
                _resume(self.writer)
        except StopIteration:  # an exception has ended it, and the loop will ask for another
            self.writer = None

    def _put_behind(self, status: int, first: int, second: int) -> None:
        if not self.connected:
            if is_release(status, first, second) and has_key(self._left_sounding, status, first):
                self._owe(status, first)
            else:
                self.backlog.count_drop()
            return
        sender = self._traffic.sender
        if status >= TIMING_CLOCK and self._interleaves and self._put_inside(status):
            return
        spare = SPARE if sender.can_wait else 0
        if status == SYSEX_START:
            added = sender.open_sysex(self.backlog, spare)
            self.running = 0
        elif self._owed is not NO_KEYS and has_key(self._owed, status, first):
            added = False  # it must not pass the release that is owed
        else:
            added = self._add(status, first, second, spare) or (
                is_release(status, first, second) and self._add(status, first, second)
            )
        if added:
            self._senders |= sender.bit
        elif is_release(status, first, second):
            self._owe(status, first)
        else:
            self.backlog.count_drop()
        self.behind = self._traffic.unsent = True
        self.limit = 0
        if self.backlog.blocks >= CROWDED:
            sender.wait_for(self.backlog)

    def _put_inside(self, status: int) -> bool:
        """Let a realtime byte skip the wait, unless that would pass its own sender's messages."""
        sender = self._traffic.sender
        if sender.extend_sysex(alone(status), self.backlog):
            return True
        if self._senders & sender.bit or self.end >= len(self.queue) - 3:
            return False
        self.queue[self.end] = status
        self.end += 1
        return True

    def _add(self, status: int, first: int, second: int, spare: int = SPARE) -> bool:
        with_status = status != self.running or not self.running_status
        if not self.backlog.add(status, first, second, with_status, spare):
            return False
        if status < TIMING_CLOCK:
            self.running = status if status < SYSEX_START else 0
        return True

    def _owe(self, status: int, first: int) -> None:
        if has_key(self._owed, status, first):
            self.backlog.count_drop()
        if self._owed is NO_KEYS:
            self._owed = _spare_sets.pop() if _spare_sets else new_key_set()
        self._owed[key_of(status, first)] |= 1 << (status & 15)

    def _pay(self) -> None:
        """Queue the releases that are owed, as far as there is room."""
        owed = self._owed
        for key in range(KEYS):
            channel = 0
            while owed[key]:
                if owed[key] >> channel & 1:
                    release = release_of(key)
                    if not self._add(release >> 16 | channel, release >> 8 & 0x7F, release & 0x7F):
                        return
                    owed[key] ^= 1 << channel
                channel += 1
        if len(_spare_sets) < _MOST_SPARE_SETS:
            _spare_sets.append(owed)
        self._owed = NO_KEYS

    def _discard(self) -> None:
        """Count what goes, owe its releases, and end a sysex that the receiver has the start of."""
        kept = 1 if self.end else 0
        while kept < self.end and not 0x80 <= self.queue[kept] < SYSEX_END:
            kept += 1
        block = self.queue[kept : self.end] + bytes(BLOCK + 2)
        count, self.end = self.end - kept, kept
        at_start = True
        while count or self.backlog.head:
            for at in range(count or self.backlog.move(block, BLOCK)):
                status = block[at]
                if status == SYSEX_END and at_start:
                    self.queue[self.end] = status
                    self.end += 1
                    self.backlog.count_drop()
                elif status > 0x7F and status != SYSEX_END:
                    if is_release(status, block[at + 1] & 0x7F, block[at + 2]):
                        self._owe(status, block[at + 1] & 0x7F)
                    else:
                        self.backlog.count_drop()
                at_start = at_start and not 0x80 <= status < TIMING_CLOCK
            count = 0
