"""What waits for one output, in the order in which it will leave.

A sysex takes its place in the line when it starts and grows there, so whatever comes later waits
behind it. It starts on all its outputs at once; hence every output has the open ones in the same
order, the oldest can always move, and two inputs cannot deadlock.
"""

from micropython import const

from klik.midi import DATA_BYTES
from klik.pool import BLOCK, Pool, Tap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

_SHARE = const(3)  # an output may hold this many times what it leaves free
SPARE = const(12)  # blocks past that share, for releases and for senders that can be held back
_ALL = const(255)


class Backlog:
    def __init__(self, pool: Pool) -> None:
        self._pool = pool
        self.head = self._tail = 0
        self._taken = 0  # bytes of the head that have left
        self.blocks = 0

    def add(self, status: int, first: int, second: int, with_status: bool, spare: int) -> bool:
        """Append a whole message, if there is room."""
        pool = self._pool
        block = self._tail
        if not block or pool.is_open[block] or pool.fill[block] > BLOCK - 3:
            block = self._grow(block, spare)
            if not block:
                return False
        data = pool.data
        start = block * BLOCK
        at = start + pool.fill[block]
        if with_status:
            data[at] = status
            at += 1
        data[at] = first
        data[at + 1] = second
        pool.fill[block] = at + DATA_BYTES[status] - start
        return True

    def open_sysex(self, tap: Tap, spare: int) -> bool:
        tap.block = self._grow(self._tail, spare)
        if not tap.block:
            return False
        self._pool.is_open[tap.block] = 1
        return self.extend_sysex(tap, b"\xf0", spare)

    def extend_sysex(self, tap: Tap, part: "Iterable[int]", spare: int) -> bool:
        """Append bytes to an open sysex. Without room, the sysex is given up."""
        pool = self._pool
        data, block = pool.data, tap.block
        start = block * BLOCK
        at, last = start + pool.fill[block], start + BLOCK - 1  # the last byte is kept for F7
        for byte in part:
            if at == last:
                pool.fill[block] = BLOCK - 1
                block = self._grow(block, spare) or self._grow_or_give_up(tap)
                if not block:
                    return False
                pool.is_open[tap.block] = 0
                pool.is_open[block] = 1
                tap.block = block
                at = start = block * BLOCK
                last = start + BLOCK - 1
            data[at] = byte
            at += 1
        pool.fill[block] = at - start
        return True

    def close_sysex(self, tap: Tap) -> None:
        pool = self._pool
        block = tap.block
        pool.data[block * BLOCK + pool.fill[block]] = 0xF7
        pool.fill[block] += 1
        pool.is_open[block] = 0

    def waits_for(self, tap: Tap) -> bool:
        """Whether nothing can leave until this sysex goes on."""
        return tap.block == self.head and self._taken == self._pool.fill[self.head]

    def move(self, queue: bytearray, most: int) -> int:
        """Move up to `most` bytes of the first block to the start of `queue`, and say how many."""
        pool = self._pool
        block = self.head
        count = pool.fill[block] - self._taken
        if count > most:
            count = most
        data = pool.data
        start = block * BLOCK + self._taken
        for at in range(count):
            queue[at] = data[start + at]
        self._taken += count
        if self._taken == pool.fill[block]:
            self._taken = 0
            if pool.is_open[block]:
                pool.fill[block] = 0
            else:
                self.head = pool.give_back(block)
                self.blocks -= 1
                if not self.head:
                    self._tail = 0
        return count

    def _grow(self, after: int, spare: int) -> int:
        pool = self._pool
        if not pool.free or self.blocks >= pool.free * _SHARE + spare:
            return 0
        block = pool.take()
        self.blocks += 1
        if after:
            pool.following[block] = pool.following[after]
            pool.following[after] = block
        else:
            pool.following[block] = 0
            self.head = block
        if after == self._tail:
            self._tail = block
        return block

    def _grow_or_give_up(self, tap: Tap) -> int:
        """A sysex that has not begun to leave is taken out whole; one that has may use all memory."""
        pool = self._pool
        before = 0
        block = self.head
        while block != tap.block:
            following = pool.following[block]
            if pool.fill[following] and pool.data[following * BLOCK] == 0xF0:
                before = block
            block = following
        if not before:
            block = self._grow(tap.block, _ALL)
            if not block:
                self.close_sysex(tap)
            return block
        behind = pool.following[tap.block]
        block = pool.following[before]
        while block != behind:
            block = pool.give_back(block)
            self.blocks -= 1
        pool.following[before] = behind
        if not behind:
            self._tail = before
        return 0
