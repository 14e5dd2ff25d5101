"""What waits for one output, in the order in which it will leave.

A sysex takes its place in the line when it starts and grows there, so whatever comes later waits
behind it. It starts on all its outputs at once; hence every output has the open ones in the same
order, the oldest can always move, and two inputs cannot deadlock.
"""

from micropython import const

from klik.midi import DATA_BYTES, SYSEX_END, SYSEX_START
from klik.ticks import WRAP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

BLOCK = const(32)  # bytes
CROWDED = const(3)  # blocks of backlog from which senders are asked to wait
_BLOCKS = const(192)
_SHARE = const(3)  # an output may hold this many times what it leaves free
SPARE = const(12)  # blocks past that share, for releases and for senders that can be held back
_ALL = const(255)


class Pool:
    """The memory that all backlogs share: one output can hold a long wait, and an idle one costs nothing.

    A block is a number, and a backlog is a chain of them. Block 0 means none.
    """

    def __init__(self, share: float = 1) -> None:
        self.free = 0  # blocks
        self._divide(int(_BLOCKS * share))

    def shrink(self) -> bool:
        """Give most of the memory back, unless some is in use or it is small already."""
        if self.free != _BLOCKS - 1:
            return False
        self.free, self.data = 0, bytearray()  # so that the new blocks may take the old ones' place
        self._divide(_BLOCKS // 3)
        return True

    def _divide(self, blocks: int) -> None:
        self.data = bytearray(blocks * BLOCK)
        self.fill = bytearray(blocks)
        self.is_open = bytearray(blocks)  # a sysex goes on in it, so nothing behind it may be sent
        self.following = bytearray((block + 1) % blocks for block in range(blocks))
        self.free = blocks - 1
        self._first_free = 1

    def take(self) -> int:
        block = self._first_free
        self._first_free = self.following[block]
        self.free -= 1
        self.fill[block] = self.is_open[block] = 0
        return block

    def give_back(self, block: int) -> int:
        """Free a block, and return the one that followed it."""
        following = self.following[block]
        self.following[block] = self._first_free
        self._first_free = block
        self.free += 1
        return following


class OpenSysex:
    """The place in one output's backlog where a sysex that is still arriving goes on."""

    def __init__(self, following: "OpenSysex | None") -> None:
        self.backlog: Backlog | None = None
        self.block = 0
        self.following = following


class Backlog:
    def __init__(self, pool: Pool) -> None:
        self._pool = pool
        self.head = self._tail = 0
        self._taken = 0  # bytes of the head that have left
        self.blocks = 0
        self.dropped = 0  # messages of this output

    def count_drop(self) -> None:
        self.dropped = (self.dropped + 1) & WRAP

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

    def open_sysex(self, sysex: OpenSysex, spare: int) -> bool:
        sysex.block = self._grow(self._tail, spare)
        if not sysex.block:
            return False
        self._pool.is_open[sysex.block] = 1
        return self.extend_sysex(sysex, b"\xf0", spare)

    def extend_sysex(self, sysex: OpenSysex, part: "Iterable[int]", spare: int) -> bool:
        """Append bytes to an open sysex. Without room, the sysex is given up."""
        pool = self._pool
        data, block = pool.data, sysex.block
        start = block * BLOCK
        at, last = start + pool.fill[block], start + BLOCK - 1  # the last byte is kept for F7
        for byte in part:
            if at == last:
                pool.fill[block] = BLOCK - 1
                block = self._grow(block, spare) or self._grow_or_give_up(sysex)
                if not block:
                    return False
                pool.is_open[sysex.block] = 0
                pool.is_open[block] = 1
                sysex.block = block
                at = start = block * BLOCK
                last = start + BLOCK - 1
            data[at] = byte
            at += 1
        pool.fill[block] = at - start
        return True

    def close_sysex(self, sysex: OpenSysex) -> None:
        pool = self._pool
        block = sysex.block
        pool.data[block * BLOCK + pool.fill[block]] = SYSEX_END
        pool.fill[block] += 1
        pool.is_open[block] = 0

    def waits_for(self, sysex: OpenSysex) -> bool:
        """Whether nothing can leave until this sysex goes on."""
        return sysex.block == self.head and self._taken == self._pool.fill[self.head]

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

    def _grow_or_give_up(self, sysex: OpenSysex) -> int:
        """A sysex that has not begun to leave is taken out whole; one that has may use all memory."""
        pool = self._pool
        before = 0
        block = self.head
        while block != sysex.block:
            following = pool.following[block]
            if pool.fill[following] and pool.data[following * BLOCK] == SYSEX_START:
                before = block
            block = following
        if not before:
            block = self._grow(sysex.block, _ALL)
            if not block:
                self.close_sysex(sysex)
            return block
        behind = pool.following[sysex.block]
        block = pool.following[before]
        while block != behind:
            block = pool.give_back(block)
            self.blocks -= 1
        pool.following[before] = behind
        if not behind:
            self._tail = before
        return 0
