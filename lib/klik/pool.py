"""The memory in which all outputs keep what they cannot send yet.

It is shared, so that one output can hold a long wait and an idle one costs nothing. A block is a
number; an output's backlog is a chain of them. Block 0 means none.
"""

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.outlet import Outlet
    from klik.source import Source

BLOCK = const(32)
_BLOCKS = const(192)


class Tap:
    """The place in one output's backlog where a sysex that is still arriving goes on."""

    def __init__(self, following: "Tap | None") -> None:
        self.outlet: Outlet | None = None
        self.block = 0
        self.following = following


class Pool:
    def __init__(self, taps: int) -> None:
        self.sender: Source = None  # type: ignore[assignment]  # whose message is being delivered
        self.unsent = False  # a jack may have something to send
        self.midway = False  # an input may be inside a message
        self.hurry = False  # bytes come singly, which leaves time to send each message at once
        self.data = bytearray(_BLOCKS * BLOCK)
        self.fill = bytearray(_BLOCKS)
        self.is_open = bytearray(_BLOCKS)  # the block of a tap: nothing behind it may be sent
        self.following = bytearray((block + 1) % _BLOCKS for block in range(_BLOCKS))
        self.free = _BLOCKS - 1
        self._first_free = 1
        self.free_tap: Tap | None = None
        self.taps = []
        for _ in range(taps):
            self.free_tap = Tap(self.free_tap)
            self.taps.append(self.free_tap)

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
