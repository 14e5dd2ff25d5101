"""Builds one input's slot, with the slots that it calls, into nodes for `klik.flow`.

Slots are built from a list of work and joined by nodes, never by recursion. What lies outside the
chain (routes, other inputs) is left as empty nodes for `klik.network` to bind, so a chain and the
state of its pipes outlive a change of routes.
"""

from micropython import const

from klik import console
from klik.flow import TAG_SHIFT
from klik.midi import KIND, KINDS
from klik.names import port_name, port_number
from klik.node import Node
from klik.settings import Mistake

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from klik.pipe import Send
    from klik.settings.model import Settings
    from klik.slots.declaration import Pipe
    from klik.slots.players import Player, Usher
    from klik.slots.workshop import Workshop

    Pipes = list[tuple[Pipe, bytes]]

MOST_PIPES = const(64)
_NOTE_ON = const(1)


def working_pipes(settings: "Settings", slot: int) -> "Pipes":
    """A slot's pipes, less those that are bypassed, missing or broken."""
    pipes = []
    for name, values, bypassed in settings.get("slot%d.pipes" % slot):
        pipe = None if bypassed or not settings.catalog else settings.catalog.load(name)
        if pipe:
            try:  # saved values may be older than the pipe's file
                values = pipe.read(values) if isinstance(values, str) else values
                pipe.check(values)
                pipes.append((pipe, values))
            except Mistake as mistake:
                console.say_once("slot%d leaves out a pipe: %s" % (slot, mistake))
    return pipes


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
            self._build_slot(node, pipes, Context(self, running | 1 << slot), after)

    def _build_slot(self, start: Node, pipes: "Pipes", context: "Context", after: Node) -> None:
        """From the last pipe to the first. `table` has, by kind, what a message does next."""
        table: list[Send] | None = None
        for pipe, values in reversed(pipes):
            if table and not pipe.is_simple:
                after, table = _node(table, after), None
            try:
                table = self._add_pipe(pipe, values, context, table, after)
            except MemoryError:
                raise
            except (Exception, SystemExit) as error:
                if self._settings.catalog:
                    self._settings.catalog.fail(pipe.name, error)
                continue
            if not pipe.is_simple:
                after, table = _node(table, after, pipe.name), None
                if context._usher:
                    context._usher.node = after
        if cell := context._entry_velocity:
            table = table or [self.flow.exit_to(after)] * KINDS
            table[_NOTE_ON] = _noting_velocity(cell, table[_NOTE_ON])
        start.pipes, start.past = table, after
        if not table:
            start.branches = (after,)

    def _add_pipe(
        self, pipe: "Pipe", values: bytes, context: "Context", table: "list[Send] | None", after: Node
    ) -> "list[Send]":
        table = table or [self.flow.exit_to(after)] * KINDS
        handles = pipe.handles(values)
        context._player = context._usher = None
        if pipe.is_simple:
            nexts = [table[kind] for kind in range(KINDS) if handles >> kind & 1] or table
            send = nexts[0] if nexts.count(nexts[0]) == len(nexts) else _by_kind(table)
        elif pipe.may_play:
            from klik.slots.players import Player, Usher

            context._player = Player(self, after)
            send = context._player.send
        else:
            send = self.flow.exit_to(after)
        handler = pipe.build(send, context, values)
        if context._player:
            context._usher = Usher(self, handler)
            handler = context._usher.show
        return [handler if handles >> kind & 1 else table[kind] for kind in range(KINDS)]


class Context:
    """What a pipe that declares `CONTEXT = True` may ask for, while it is being built."""

    def __init__(self, chain: Chain, running: int) -> None:
        self._chain = chain
        self._running = running
        self._player: Player | None = None
        self._usher: Usher | None = None
        self._entry_velocity: bytearray | None = None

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
        self._chain.work.append((node, slot, self._running, _node([send] * KINDS, self._chain.end)))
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
        self._entry_velocity = self._entry_velocity or bytearray(1)
        return self._entry_velocity


def _node(table: "list[Send]", past: Node, name: str = "") -> Node:
    node = Node()
    node.pipes, node.past, node.name = table, past, name
    return node


def _by_kind(table: "list[Send]") -> "Send":
    def by_kind(status: int, first: int, second: int) -> None:
        table[KIND[status]](status, first, second)

    return by_kind


def _noting_velocity(cell: bytearray, send: "Send") -> "Send":
    def note_velocity(status: int, note: int, velocity: int) -> None:
        cell[0] = velocity
        send(status, note, velocity)

    return note_velocity
