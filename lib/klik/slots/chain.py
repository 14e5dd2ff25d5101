"""Builds one input's slot, with the slots that it calls, into nodes for `klik.flow`.

Slots are built from a list of work and joined by nodes, never by recursion. What lies outside the
chain (routes, other inputs) is left as empty nodes for `klik.network` to bind, so a chain and the
state of its pipes outlive a change of routes.
"""

from micropython import const

from klik import console
from klik.midi import KIND, KINDS
from klik.names import port_name
from klik.node import Node

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from klik.pipe import Send
    from klik.settings.model import Settings
    from klik.slots.declaration import Pipe
    from klik.slots.players import Usher
    from klik.slots.workshop import Workshop

    Entry = tuple[Pipe, bytes]
    Pipes = list[Entry]

MOST_PIPES = const(64)
_NOTE_ON = const(1)


class Chain:
    def __init__(self, workshop: "Workshop", settings: "Settings", port: int, running: int) -> None:
        """`running` has a bit for each slot that a message is inside of when it gets here."""
        self.start = Node()
        self.end = Node()  # the input's routes
        self.copies: list[tuple[Node, int | None, int]] = []  # into which input, with which slots running
        self.slots: dict[int, Pipes] = {}  # what it was built from
        self.size = 0
        self.in_use = False  # it is part of the network that is in force
        self.workshop, self.flow = workshop, workshop.flow
        self.port = port
        self.work = [(self.start, settings.get(port_name(port) + ".slot"), running, self.end)]
        self._settings = settings

    def build(self, pipes_of: "Callable[[int], Pipes]") -> None:
        while self.work:
            node, slot, running, after = self.work.pop()
            pipes = self.slots[slot] = pipes_of(slot)
            if self.size + len(pipes) > MOST_PIPES:
                name = port_name(self.port)
                console.say_once("%s passes over %d pipes: further slots are left out." % (name, MOST_PIPES))
                pipes = []
            self.size += len(pipes)
            self._build_slot(node, pipes, running | 1 << slot, after)

    def _build_slot(self, start: Node, pipes: "Pipes", running: int, after: Node) -> None:
        """From the last pipe to the first. `table` has, by kind, what a message does next."""
        table: list[Send] | None = None
        self.entry_velocity: bytearray | None = None  # a pipe of this slot may ask for it
        for pipe, values in reversed(pipes):
            if table and not pipe.is_simple:
                after, table = pipes_node(table, after), None
            try:
                table, usher = self._add_pipe(pipe, values, running, table, after)
            except MemoryError:
                raise
            except (Exception, SystemExit) as error:
                if self._settings.catalog:
                    self._settings.catalog.fail(pipe.name, error)
                continue
            if not pipe.is_simple:
                after, table = pipes_node(table, after, pipe.name), None
                if usher:
                    usher.node = after
        if cell := self.entry_velocity:
            table = table or [self.flow.exit_to(after)] * KINDS
            table[_NOTE_ON] = _noting_velocity(cell, table[_NOTE_ON])
        start.pipes, start.past = tuple(table or ()), after
        if not table:
            start.branches = (after,)

    def _add_pipe(
        self, pipe: "Pipe", values: bytes, running: int, table: "list[Send] | None", after: Node
    ) -> "tuple[list[Send], Usher | None]":
        table = table or [self.flow.exit_to(after)] * KINDS
        handles = pipe.handles(values)
        player = usher = context = None
        if pipe.is_simple:
            nexts = [table[kind] for kind in range(KINDS) if handles >> kind & 1] or table
            send = nexts[0] if nexts.count(nexts[0]) == len(nexts) else _by_kind(tuple(table))
        elif pipe.may_play:
            from klik.slots.players import Player, Usher

            player = Player(self, after)
            send = player.send
        else:
            send = self.flow.exit_to(after)
        if pipe.module.get("CONTEXT"):
            from klik.slots.context import Context

            context = Context(self, running, player)
        handler = pipe.build(send, context, values)
        if player:
            usher = Usher(self, handler)
            handler = usher.show
        return [handler if handles >> kind & 1 else table[kind] for kind in range(KINDS)], usher


def pipes_node(table: "list[Send]", past: Node, name: str = "") -> Node:
    node = Node()
    node.pipes, node.past, node.name = tuple(table), past, name
    return node


def _by_kind(table: "tuple[Send, ...]") -> "Send":
    def by_kind(status: int, first: int, second: int) -> None:
        table[KIND[status]](status, first, second)

    return by_kind


def _noting_velocity(cell: bytearray, send: "Send") -> "Send":
    def note_velocity(status: int, note: int, velocity: int) -> None:
        cell[0] = velocity
        send(status, note, velocity)

    return note_velocity
