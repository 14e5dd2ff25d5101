"""What the host has sent to a cable, and its input cannot take yet.

All cables share one endpoint, so to leave one unread would be to hold them all back. Its bytes wait
here instead, in the outputs' pool.
"""

from micropython import const

from klik.engine.ports.backlog import BLOCK
from klik.engine.ports.fast_path import BUFFER, VIEWS
from klik.midi.packets import SIZES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.engine.ports.input import Input

_LEFT_FOR_OUTPUTS = const(44)  # blocks; the rest hold a little over 4 KB


class WaitingBytes:
    def __init__(self, input: "Input") -> None:
        self.input = input
        self.head = self._tail = 0  # blocks; 0 while nothing waits
        self._taken = 0  # bytes of the head

    def add(self, packets: bytearray, at: int, size: int) -> int:
        """Take the packet at `at`, and those behind it with the same header. Returns where it stopped."""
        pool, header, block = self.input.traffic.pool, packets[at], self._tail
        data, fill, count = pool.data, pool.fill, SIZES[header & 15]
        while at < size and packets[at] == header:
            if not block or fill[block] > BLOCK - 3:
                if pool.free <= (_LEFT_FOR_OUTPUTS if block else 0):
                    break
                block = pool.take()
                if self.head:
                    pool.following[self._tail] = block
                else:
                    self.head = block
                self._tail = block
            to = block * BLOCK + fill[block]
            data[to] = packets[at + 1]
            data[to + 1] = packets[at + 2]
            data[to + 2] = packets[at + 3]
            fill[block] += count
            at += 4
        return at

    def play(self) -> None:
        """Give the input the next bytes."""
        input = self.input
        pool = input.traffic.pool
        data, start = pool.data, self.head * BLOCK + self._taken
        count = left = pool.fill[self.head] - self._taken
        if count > input.batch:
            count = input.batch
        for at in range(count):
            BUFFER[at] = data[start + at]
        self._taken += count
        if count == left:
            self._drop_head()
        input.heard += count
        input.parsed += count
        if input.in_sysex and max(VIEWS[count]) < 0x80:  # the middle of a long sysex
            input.traffic.sender = input
            input.sysex_heard = True
            input.extend_sysex(VIEWS[count])
        else:
            input.parse(count)

    def clear(self) -> None:
        while self.head:
            self._drop_head()

    def _drop_head(self) -> None:
        following = self.input.traffic.pool.give_back(self.head)
        if self.head == self._tail:
            following = self._tail = 0
        self.head, self._taken = following, 0
