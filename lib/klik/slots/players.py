"""What stands round a pipe that may keep keys and play by itself, so that none of its notes can hang."""

from micropython import const

from klik.midi import NO_KEY, is_press, key_of
from klik.source import Source, no_keys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

    from klik.node import Node
    from klik.pipe import Send
    from klik.slots.chain import Chain

_LONGEST_DELAY_MS = const(3_600_000)


class Keyboard(Source):
    """Plays into a `node` of a chain."""

    node: "Node"

    def __init__(self, chain: "Chain") -> None:
        super().__init__(chain.flow.pool)
        self.chain = chain
        self.following: Keyboard | None = None  # in a list of the timers
        self.is_listed = False
        self.owed = 0  # how many releases an usher holds
        self._flow, self._timers = chain.flow, chain.workshop.need_timers()
        self._play = self.play  # binding it at each use would allocate

    def lift_keys(self) -> None:
        self.each_held(self._play)

    def play(self, status: int, first: int, second: int) -> None:
        self.pool.sender = self
        self._flow.play(self, self.node, status, first, second)


class Usher(Keyboard):
    """Stands before a pipe, and sees to it that each press it was shown is followed by its release.

    An earlier pipe may move or drop that release, and a change may send it another way. So the usher
    has itself remembered like an outlet, and then holds the key until the pipe has seen it go up.
    """

    def __init__(self, chain: "Chain", handle: "Send") -> None:
        super().__init__(chain)
        self.held = no_keys()
        self._handle = handle
        self._as_outlets = (self,)

    def show(self, status: int, first: int, second: int) -> None:
        key = key_of(status, first)
        if key != NO_KEY:
            channel = status & 15
            if self.held[key] >> channel & 1:
                self.held[key] ^= 1 << channel
                self.owed -= 1
            if self._flow.pressing and is_press(status, second):
                self._flow.remember(key, channel, self._as_outlets, True)  # type: ignore[arg-type]
        self._handle(status, first, second)

    def put(self, status: int, first: int, second: int) -> None:
        if status & 0xF0 != 0xA0:
            self.release(status & 15, key_of(status, first))

    def release(self, channel: int, key: int) -> None:
        if not self.held[key] >> channel & 1:
            self.held[key] |= 1 << channel
            self.owed += 1
            self._timers.remind(self)


class Player(Keyboard):
    """Stands after a pipe. What that plays unasked or later is a keyboard of its own."""

    def __init__(self, chain: "Chain", node: "Node") -> None:
        super().__init__(chain)
        self.node = node
        self._has_keys = False
        self._unasked: array[int] | None = None  # keys that the pipe pressed though none was played

    def prepare(self) -> None:
        if not self._has_keys:
            self.held = no_keys()
            self._has_keys = True

    def send(self, status: int, first: int, second: int) -> None:
        flow = self._flow
        if not flow.pressing or self._unasked:
            flow.check(status, first, second)
            key = key_of(status, first)
            if key != NO_KEY and self._is_own(key, 1 << (status & 15), is_press(status, second)):
                self.later(0, status, first, second)
                return
        flow.push(self.node, status, first, second)

    def later(self, ms: int, status: int, first: int, second: int) -> None:
        self._flow.check(status, first, second)
        if status == 0xF0 or not 0 <= ms <= _LONGEST_DELAY_MS:
            raise ValueError("later takes a short message, and 0 to %d ms" % _LONGEST_DELAY_MS)
        if self.chain.in_use:
            self._timers.add(ms, self, self._flow.tag | status << 16 | first << 8 | second)

    def _is_own(self, key: int, bit: int, pressed: bool) -> bool:
        if pressed and not self._flow.pressing:
            self.prepare()
            self._unasked = self._unasked or no_keys()
            self._unasked[key] |= bit
            return True
        if not pressed and self._unasked and self._unasked[key] & bit:
            self._unasked[key] ^= bit
            return True
        return False
