"""Carries a message through pipes and routes to its outlets, and remembers where notes went.

The way is a graph of nodes, walked depth first from a stack of our own: CircuitPython's is too
small for a long chain of slots, and the size of ours bounds what one message can cause.
"""

from micropython import const

from klik import console
from klik.midi import DATA_BYTES, KIND, NO_KEY, PEDAL, is_press, key_of
from klik.node import Node
from klik.notes import Notes
from klik.pool import Pool
from klik.source import Source
from klik.ticks import WRAP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from klik.outlet import Outlet
    from klik.pipe import Send

MOST_COPIES = const(64)
MOST_STEPS = const(256)
TAG_SHIFT = const(24)  # a message on the stack is tag << 24 | status << 16 | first << 8 | second

_PASS = const(0)
_NO_RELEASES = const(1)  # they have been sent from memory; pipes still see the key go up

_TOO_MANY = OverflowError()


class Flow:
    on_fault: "Callable[[Node, BaseException], None]"
    """Told when a node's pipes raise; the router sets it."""

    def __init__(self, pool: Pool) -> None:
        self.pool = pool
        self._strays = Source(pool)  # owns the pedals that pipes press with no key of their own
        self.notes = Notes(self._strays)
        self.tag = 0  # of the message that a pipe is handling: it chooses among `detours`
        self.first_tag = 0  # of the message that is played
        self.cut_short = 0  # messages that ran into a limit
        self.pressing = False  # the message being carried presses a key
        self.status = 0  # of that message, as it was played
        self._nodes = [Node()] * MOST_COPIES
        self._messages = [0] * MOST_COPIES
        self._top = 0
        self._source = self._strays
        self._key = self._pressure = NO_KEY
        self._again = False  # its key was down already
        self._mute = _PASS

    def play(self, source: Source, node: Node, status: int, first: int, second: int) -> None:
        self._source = source
        self.pressing = False
        held = source.held
        bit = 1 << (status & 15)
        key = key_of(status, first)
        if key == NO_KEY:
            if status & 0xF0 == 0xA0 and held[first] & bit:
                self._pressure = -1
                self._carry(node, status, first, second, _NO_RELEASES)
                self.notes.lean(source, first, status & 15, second, self._pressure)
                return
            if status & 0xF0 == 0xB0 and (first == 123 or first == 120) and source.remembered:
                for note in range(PEDAL):  # "all notes off" cannot reach a route that is gone
                    if held[note] & bit:
                        self.notes.release(source, note, 0x80 | status & 15, 0, True)
            self._carry(node, status, first, second, _PASS)
        elif is_press(status, second):
            self._again = held[key] & bit != 0
            held[key] |= bit
            self._key = key
            self.pressing = True
            self._carry(node, status, first, second, _PASS)
        elif held[key] & bit:
            self.notes.release(source, key, status, second)
            held[key] ^= bit
            self._carry(node, status, first, second, _NO_RELEASES)
        else:
            self._carry(node, status, first, second, _PASS)

    def check(self, status: int, first: int, second: int) -> None:
        """Refuse what is no MIDI message. Only a sysex that came in can be sent on."""
        if (first | second) >> 7 == 0 and status >> 7 == 1:
            if DATA_BYTES[status] or status > 0xF7 or status == 0xF6 or status == self.status:
                return
        raise ValueError("%r %r %r is not a MIDI message" % (status, first, second))

    def push(self, node: Node, status: int, first: int, second: int) -> None:
        """Take a message from a pipe, to go on at `node` when the pipe has returned."""
        if (first | second) >> 7 or not 0x7F < status < 0xF0:
            self.check(status, first, second)
        top = self._top
        if top == MOST_COPIES:
            raise _TOO_MANY
        self._nodes[top] = node
        self._messages[top] = self.tag | status << 16 | first << 8 | second
        self._top = top + 1

    def exit_to(self, node: Node) -> "Send":
        push = self.push

        def leave(status: int, first: int, second: int) -> None:
            push(node, status, first, second)

        return leave

    def let_go(self) -> None:
        """Keep nothing of the last messages' ways, so that pipes that are out of use can leave RAM."""
        self._source = self._strays
        self._nodes[:] = [Node()] * MOST_COPIES

    def release_strays(self) -> None:
        self.pool.sender = self._strays
        for channel in range(16 if self._strays.remembered else 0):
            self.notes.release(self._strays, PEDAL, 0xB0 | channel, 0)

    def _carry(self, node: Node, status: int, first: int, second: int, mute: int) -> None:
        self.status = status
        self._mute = mute
        self._top = 0
        nodes, messages = self._nodes, self._messages
        message = self.first_tag | status << 16 | first << 8 | second
        copies = 0
        for _ in range(MOST_STEPS):
            base = self._top
            if pipes := node.pipes:
                self.tag = message & 0x1F000000
                try:
                    pipes[KIND[status]](status, first, second)
                except (Exception, SystemExit) as error:
                    self._recover(node, error, base, message)
                top = self._top - 1
                while base < top:  # the first that was sent must be the first to go on
                    nodes[base], nodes[top] = nodes[top], nodes[base]
                    messages[base], messages[top] = messages[top], messages[base]
                    base += 1
                    top -= 1
            else:
                if message >> TAG_SHIFT and not node.past:  # it leaves its chain
                    if node.detours:
                        node = node.detours[message >> TAG_SHIFT]
                    message &= 0xFFFFFF
                for branch in node.branches:
                    if base < MOST_COPIES:
                        nodes[base] = branch
                        messages[base] = message
                        self._top = base = base + 1
                    else:
                        self.hit_limit()
                if not node.branches:
                    copies += 1
                    if copies > MOST_COPIES:
                        break
                    self._deliver(node.outlets, status, first, second)
            if not self._top:
                return
            self._top = top = self._top - 1
            node = nodes[top]
            message = messages[top]
            status = message >> 16 & 0xFF
            first = message >> 8 & 0x7F
            second = message & 0x7F
        self.hit_limit()

    def _deliver(self, outlets: "tuple[Outlet, ...]", status: int, first: int, second: int) -> None:
        if status < 0xC0:
            key = key_of(status, first)
            if key == NO_KEY:
                if self._mute and status < 0xB0:
                    self._pressure = second
                    return
            elif is_press(status, second):
                if outlets:
                    self.remember(key, status & 15, outlets, False)
            elif self._mute:
                return
        for outlet in outlets:
            outlet.put(status, first, second)

    def remember(self, sounded: int, channel: int, outlets: "tuple[Outlet, ...]", old: bool) -> None:
        """`old` says that the way of today's messages may not lead to these outlets."""
        if self.pressing:
            source, key = self._source, self._key
            again = self._again
            channel |= (self.status & 15) << 4
        else:
            source, key = self._strays, PEDAL
            again = True
        if not (again and self.notes.has(source, key, channel, sounded, outlets)):
            self.notes.add(source, key, channel, sounded, outlets, old)

    def _recover(self, node: Node, error: BaseException, base: int, message: int) -> None:
        if error is _TOO_MANY:
            _TOO_MANY.__traceback__ = None
            self.hit_limit()
            return
        self.on_fault(node, error)
        self._top = base
        if node.past:
            self._nodes[base] = node.past
            self._messages[base] = message
            self._top += 1

    def hit_limit(self) -> None:
        self.cut_short = (self.cut_short + 1) & WRAP
        console.say_once("A message made too many copies: those past the limit are dropped.")
