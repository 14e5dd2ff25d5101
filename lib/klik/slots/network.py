"""The plans of inputs that do more than route: slots, the channel map, and thru."""

from klik.names import CABLE, JACK, THRU, VIRTUAL, port_name
from klik.network import NOWHERE, Network
from klik.node import Node

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.network import Ports
    from klik.router import Router
    from klik.slots.chain import Chain


def networks_of(router: "Router", thru_jacks: list[int]) -> list[Network]:
    """With thru off, and if it can be on, with that too: switching must take no time."""
    settings = router.settings
    # The pipes first: from deep inside a network there is no stack left to run a file.
    for layer in (settings.file, settings.changes):
        for key in layer:
            if key.endswith(".slot") and settings.has_pipes(settings.get(key)):
                router.workshop().pipes_of(settings.get(key))
    if settings.catalog:
        settings.catalog.shed()
    return [FullNetwork(router, jacks) for jacks in ([[], thru_jacks] if thru_jacks else [[]])]


class FullNetwork(Network):
    def __init__(self, router: "Router", thru_jacks: list[int]) -> None:
        super().__init__(router, thru_jacks)
        self._entries: dict[tuple[Ports, int], Node] = {}
        self._unbound: list[tuple[Chain, Ports, int]] = []
        self._shared: dict[int, bool] = {}  # by virtual port: one chain serves whatever comes in
        self._bindings: list[tuple[Node, Node]] = []

    def build_chains(self) -> None:
        router = self._router
        while self._unbound:
            chain, ports, running = self._unbound.pop(0)
            router.workshop().build(chain)  # here, where most of CircuitPython's small stack is free
            for port in range(VIRTUAL, VIRTUAL + 8) if chain.copies else ():
                if port not in self._shared and (slot := self._slot(port)):
                    self._shared[port] = router.workshop().stands_alone(port, slot)
            self._bind(chain, ports, running)
        self._entries = {}

    def switch_on(self) -> None:
        """Point the chains, which networks share, at this one's routes."""
        for chain in self.chains:
            chain.in_use = True
        for node, target in self._bindings:
            node.branches = (target,) if target.pipes else target.branches
            node.outlets = target.outlets

    def _together(self, cables: "Ports") -> Node:
        """Cables that share a slot deliver once to each output. The channel map is cable1's alone."""
        groups: dict[int, Ports] = {}
        for cable in cables:
            slot = -1 if cable == CABLE and self._channel_map() else self._slot(cable)
            groups[slot] = groups.get(slot, ()) + (cable,)
        nodes = [self._entry(group, 0) for group in sorted(groups.values())]
        if -1 in groups:
            nodes[0] = self._mapped(nodes[0])
        return _fork(nodes)

    def _channel_map(self) -> list[tuple[int, ...]]:
        settings = self._settings
        if any(key.startswith("channel") for layer in (settings.file, settings.changes) for key in layer):
            targets = [settings.get("channel%d.to" % channel) for channel in range(1, 17)]
            if targets != [(channel,) for channel in range(1, 17)]:
                return targets
        return []

    def _mapped(self, node: Node) -> Node:
        if targets := self._channel_map():
            from klik.slots import gates

            return gates.channel_map(self._router.flow(), targets, node)
        return node

    def _input(self, number: int, running: int) -> Node:
        if number not in self._thru_jacks:
            return self._entry((number,), running)
        thru = number - JACK + THRU
        types = self._settings.get(port_name(thru) + ".filter")
        if types == 15:
            return self._entry((thru,), running)
        from klik.slots import gates

        nodes = self._entry((thru,), running), self._entry((number,), running)
        return gates.by_type(self._router.flow(), types, *nodes)

    def _slot(self, port: int) -> int:
        """An input's slot, if there is anything in it."""
        slot: int = self._settings.get(port_name(port) + ".slot")
        if self._settings.has_pipes(slot) and self._router.workshop().pipes_of(slot):
            return slot
        return 0

    def _entry(self, ports: "Ports", running: int) -> Node:
        """The way through an input's slot, unless that is running already, to its routes."""
        if (ports, running) not in self._entries:
            chain = self._chain(ports, running)
            if chain:
                self.chains.append(chain)
            self._entries[ports, running] = chain.start if chain else self._routes(ports, running)
        return self._entries[ports, running]

    def _chain(self, ports: "Ports", running: int) -> "Chain | None":
        slot = self._slot(ports[0])
        if not slot or running >> slot & 1:
            return None
        if self._shared.get(ports[0]):
            running = 0  # one arpeggiator must see both the clock and the copies that are sent to its port
        chain = self._router.workshop().chain(ports, slot, running)
        self._unbound.append((chain, ports, running))
        return chain

    def _bind(self, chain: "Chain", ports: "Ports", running: int) -> None:
        self._bindings.append((chain.end, self._routes(ports, running)))
        for tag, node in (chain.end.detours or {}).items():
            other = ports[0] & 0xF0 | tag - 1
            there = self._settings.exists(other)
            self._bindings.append((node, self._routes((other,), running) if there else NOWHERE))
        for node, port, inside in chain.copies:
            if port is None:
                target = self._entry(ports, inside)
            else:
                target = self._input(port, inside) if self._settings.exists(port) else NOWHERE
            self._bindings.append((node, target))

    def _routes(self, ports: "Ports", running: int) -> Node:
        """Virtual ports first, each through its slot."""
        targets = self._targets(ports)
        virtuals = [target for target in targets if target >= VIRTUAL]
        if not any(self._slot(virtual) for virtual in virtuals):
            return super()._routes(ports, running)
        nodes = [self._entry((virtual,), running) for virtual in virtuals]
        return _fork(nodes + [Node(self._outlets([target for target in targets if target < VIRTUAL]))])


def _fork(nodes: list[Node]) -> Node:
    if len(nodes) == 1:
        return nodes[0]
    fork = Node()
    fork.branches = tuple(reversed(nodes))
    return fork
