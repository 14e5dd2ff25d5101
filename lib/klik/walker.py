"""Carries a message through pipes and routes.

The way is a graph of nodes, walked depth first from a stack of our own: CircuitPython's is too
small for a long chain of slots, and the size of ours bounds what one message can cause.
"""

from micropython import const

from klik import console
from klik.midi import DATA_BYTES, KIND
from klik.node import Node
from klik.ticks import WRAP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from klik.pipe import Send

MOST_COPIES = const(64)
MOST_STEPS = const(256)
TAG_SHIFT = const(24)  # a message on the stack is tag << 24 | status << 16 | first << 8 | second

_TOO_MANY = OverflowError()


class Walker:
    on_fault: "Callable[[Node, BaseException], None]"
    """Told when a node's pipes raise; the router sets it."""
    deliver: "Callable[..., None]"
    """Given the outlets at the end of each way, and the message."""

    def __init__(self) -> None:
        self.tag = 0  # of the message that a pipe is handling: it chooses among `detours`
        self.first_tag = 0  # of the message that is played
        self.cut_short = 0  # messages that ran into a limit
        self.status = 0  # of the message being carried, as it was played
        self._nodes = [Node()] * MOST_COPIES
        self._messages = [0] * MOST_COPIES
        self._top = 0
        self.walk = self._walk  # a method that is bound beforehand is found 10 us sooner

    def check(self, status: int, first: int, second: int) -> None:
        """Refuse what is no MIDI message. Only a sysex that came in can be sent on."""
        is_whole = (first | second) >> 7 == 0 and status >> 7 == 1
        if not (
            is_whole and (DATA_BYTES[status] or status > 0xF7 or status == 0xF6 or status == self.status)
        ):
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

    def _walk(self, node: Node, status: int, first: int, second: int) -> None:
        self.status = status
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
                    self.deliver(node.outlets, status, first, second)
            if not self._top:
                return
            self._top = top = self._top - 1
            node = nodes[top]
            message = messages[top]
            status = message >> 16 & 0xFF
            first = message >> 8 & 0x7F
            second = message & 0x7F
        self.hit_limit()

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
