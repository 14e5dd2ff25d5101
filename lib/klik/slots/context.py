"""What a pipe can do besides sending a message on."""

from klik.midi import KINDS
from klik.names import port_name, port_number
from klik.node import Node
from klik.slots.chain import Chain, pipes_node
from klik.walker import TAG_SHIFT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from klik.pipe import Send
    from klik.slots.players import Player


class Context:
    """What a pipe that declares `CONTEXT = True` may ask for, while it is being built."""

    def __init__(self, chain: Chain, running: int, player: "Player | None") -> None:
        self._chain = chain
        self._running = running
        self._player = player

    def later(self) -> "Callable[[int, int, int, int], None]":
        """A function `(ms, status, first, second)` that sends a message after a delay."""
        if not self._player:
            raise TypeError("this pipe must declare _SENDS_MANY")
        self._player.prepare()
        return self._player.later

    def leave(self) -> "Send":
        """Sends a message to the routes, past all further pipes."""
        return self._chain.flow.exit_to(self._chain.end)

    def call_slot(self, slot: int, send: "Send") -> "Send":
        """Sends a message through another slot, then to `send`. A slot that is running is skipped."""
        if not 1 <= slot <= 8:
            raise ValueError("there is no slot %d" % slot)
        if self._running >> slot & 1:
            return send
        node = Node()
        self._chain.work.append((node, slot, self._running, pipes_node([send] * KINDS, self._chain.end)))
        return self._chain.flow.exit_to(node)

    def is_input(self, name: str) -> bool:
        """Whether this slot is the one of the input of that name, such as "jack2"."""
        return port_name(self._chain.port).replace("thru", "jack") == name

    def copy_to(self, name: str = "") -> "Send":
        """Sends a message into an input, such as "jack2", or again into this one."""
        if name and port_number(name) < 0:
            raise ValueError("there is no port " + name)
        node = Node()
        self._chain.copies.append((node, port_number(name) if name else None, self._running))
        return self._chain.flow.exit_to(node)

    def detour(self, index: int, send: "Send") -> "Send":
        """Sends to `send`, but to the routes of another input of this type, counted from 0."""
        end, flow = self._chain.end, self._chain.flow
        end.detours = end.detours or {}
        tag = (index & 15) + 1
        end.detours[tag] = Node()
        way = (flow, tag << TAG_SHIFT)

        def by_detour(status: int, first: int, second: int) -> None:
            flow, tag = way
            before, flow.tag = flow.tag, tag
            send(status, first, second)
            flow.tag = before

        return by_detour

    def entry_velocity(self) -> bytearray:
        """A cell whose item 0 is the velocity with which the present note-on entered this slot."""
        cell = self._chain.entry_velocity = self._chain.entry_velocity or bytearray(1)
        return cell
