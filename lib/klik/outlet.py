"""The output half of a port: it merges whole messages, and decides what waits and what is dropped.

Its driver sends `queue[:end]`, then sets `end` to 0 (or calls `advance` for a part) and adds to
`sent`. While `end` is 0 and `behind` is set, the driver calls `refill`.
"""

from micropython import const

from klik.backlog import SPARE, Backlog
from klik.midi import DATA_BYTES, NO_KEY, PEDAL, is_press, key_of
from klik.pool import BLOCK, Pool, Tap
from klik.source import alone, no_keys
from klik.ticks import WRAP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable, Iterable, Iterator

QUEUE = const(51)
_CROWDED = const(3)  # blocks of backlog from which senders are asked to wait
_resume = next  # a name of the module is found 30 us sooner than a built-in
_NO_KEYS = no_keys()  # never written to
_spare_keys = [no_keys(), no_keys()]  # lent to outputs that owe releases, so that overload allocates nothing


class Outlet:
    sounding: "Callable[[Outlet], array[int]]"
    """Finds the keys that are down on an outlet; the router sets it."""
    writer: "Iterator[None] | None" = None
    """Sends what it can each time it is resumed; a driver that can send at any time sets it."""

    def __init__(self, pool: Pool, running_status: bool = False, interleaves: bool = True) -> None:
        self.queue = bytearray(QUEUE)
        self.end = 0
        self.limit = 0  # a message may go straight into the queue below this place
        self.behind = False
        self.running = 0  # the status that a receiver will assume after all that is queued
        self.sent = 0  # bytes
        self.dropped = 0  # messages
        self.connected = False
        self.backlog = Backlog(pool)
        self._pool = pool
        self.running_status = running_status
        self._interleaves = interleaves  # a realtime byte may go inside another message
        self._senders = 0  # the bits of the sources that have something in the backlog
        self._owed = _NO_KEYS  # releases for which there was no room
        self._left_sounding: array[int] | None = None

    def put(self, status: int, first: int, second: int) -> None:
        """Send a message. F0 subscribes this outlet to the sender's sysex."""
        at = self.end
        if at >= self.limit or status == 0xF0:
            if at >= self.limit > 0:
                self._write()
                at = self.end
            if at >= self.limit or status == 0xF0:
                self._put_behind(status, first, second)
                return
        queue = self.queue
        if status != self.running or not self.running_status:
            queue[at] = status
            at += 1
            if status < 0xF8:
                self.running = status if status < 0xF0 else 0
        queue[at] = first
        queue[at + 1] = second
        self.end = at + DATA_BYTES[status]
        pool = self._pool
        if pool.hurry:
            self._write()
        pool.unsent = True

    def release(self, channel: int, key: int) -> None:
        if key == PEDAL:
            self.put(0xB0 | channel, 64, 0)
        else:
            self.put(0x80 | channel, key, 0)

    def extend_sysex(self, tap: Tap, part: "Iterable[int]") -> None:
        if not self.backlog.extend_sysex(tap, part, SPARE if self._pool.sender.patient else 0):
            tap.outlet = None
            self._drop()
        elif self.backlog.blocks >= _CROWDED:
            self._ask_to_wait()

    def is_crowded(self) -> bool:
        return self.backlog.blocks >= _CROWDED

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
        if self._owed is not _NO_KEYS:
            self._pay()
        if not backlog.head and self._owed is _NO_KEYS:
            self.behind = False
            self.limit = len(self.queue) - 3
            self._senders = 0

    def connect(self) -> None:
        """The receiver is there: it gets the releases that it missed, and all that comes from now."""
        if not self.connected:
            self.connected = self.behind = self._pool.unsent = True
            self.running = 0
            self._left_sounding = None
            if not self.end:
                self.refill()

    def disconnect(self) -> None:
        """The receiver is gone or deaf. One message stays in the queue, to show when it listens again."""
        if not self.connected:
            return
        self.connected = self.behind = False
        self.limit = 0
        sounding = self.sounding(self)
        self._left_sounding = sounding if any(sounding) else None
        for tap in self._pool.taps:
            if tap.outlet is self:
                self.backlog.close_sysex(tap)
                tap.outlet = None
        self._discard()

    def _write(self) -> None:
        try:
            if self.writer is not None:
                _resume(self.writer)
        except StopIteration:  # an exception has ended it, and the loop will ask for another
            self.writer = None

    def _put_behind(self, status: int, first: int, second: int) -> None:
        key = key_of(status, first)
        releases = key != NO_KEY and not is_press(status, second)
        bit = 1 << (status & 15)
        if not self.connected:
            if releases and self._left_sounding and self._left_sounding[key] & bit:
                self._owe(key, bit)
            else:
                self._drop()
            return
        sender = self._pool.sender
        if status >= 0xF8 and self._interleaves and self._put_inside(status):
            return
        spare = SPARE if releases or sender.patient else 0
        if status == 0xF0:
            added = self._open_sysex(spare)
        elif key != NO_KEY and self._owed[key] & bit:
            added = False  # it must not pass the release that is owed
        else:
            added = self._add(status, first, second, spare)
        if added:
            self._senders |= sender.bit
        elif releases:
            self._owe(key, bit)
        else:
            self._drop()
        self.behind = self._pool.unsent = True
        self.limit = 0
        if self.backlog.blocks >= _CROWDED:
            self._ask_to_wait()

    def _put_inside(self, status: int) -> bool:
        """Let a realtime byte skip the wait, unless that would pass its own sender's messages."""
        sender = self._pool.sender
        if tap := sender.tap_on(self):
            self.extend_sysex(tap, alone(status))
            return True
        if self._senders & sender.bit or self.end >= len(self.queue) - 3:
            return False
        self.queue[self.end] = status
        self.end += 1
        return True

    def _add(self, status: int, first: int, second: int, spare: int) -> bool:
        with_status = status != self.running or not self.running_status
        if not self.backlog.add(status, first, second, with_status, spare):
            return False
        if status < 0xF8:
            self.running = status if status < 0xF0 else 0
        return True

    def _open_sysex(self, spare: int) -> bool:
        pool = self._pool
        tap = pool.free_tap
        if not (tap and self.backlog.open_sysex(tap, spare)):
            return False
        pool.free_tap = tap.following
        tap.outlet = self
        tap.following = pool.sender.taps
        pool.sender.taps = tap
        self.running = 0
        return True

    def _ask_to_wait(self) -> None:
        sender = self._pool.sender
        if sender.held_by is None or sender.held_by.backlog.blocks < self.backlog.blocks:
            sender.held_by = self

    def _drop(self) -> None:
        self.dropped = (self.dropped + 1) & WRAP

    def _owe(self, key: int, bit: int) -> None:
        if self._owed[key] & bit:
            self._drop()
        if self._owed is _NO_KEYS:
            self._owed = _spare_keys.pop() if _spare_keys else no_keys()
        self._owed[key] |= bit

    def _pay(self) -> None:
        owed = self._owed
        for key in range(PEDAL + 1):
            channel = 0
            while owed[key]:
                if owed[key] >> channel & 1:
                    kind = 0xB0 if key == PEDAL else 0x80
                    if not self._add(kind | channel, 64 if key == PEDAL else key, 0, SPARE):
                        return
                    owed[key] ^= 1 << channel
                channel += 1
        if len(_spare_keys) < 4:
            _spare_keys.append(owed)
        self._owed = _NO_KEYS

    def _discard(self) -> None:
        """Count what goes, owe its releases, and end a sysex that the receiver has the start of."""
        kept = 1 if self.end else 0
        while kept < self.end and not 0x80 <= self.queue[kept] < 0xF7:
            kept += 1
        block = self.queue[kept : self.end] + bytes(BLOCK)
        count, self.end = self.end - kept, kept
        at_start = True
        while count or self.backlog.head:
            for at in range(count or self.backlog.move(block, BLOCK)):
                status = block[at]
                if status == 0xF7 and at_start:
                    self.queue[self.end] = status
                    self.end += 1
                    self._drop()
                elif status > 0x7F and status != 0xF7:
                    key = key_of(status, block[at + 1]) if status < 0xC0 else NO_KEY
                    if key != NO_KEY and not is_press(status, block[at + 2]):
                        self._owe(key, 1 << (status & 15))
                    else:
                        self._drop()
                at_start = at_start and not 0x80 <= status < 0xF8
            count = 0
