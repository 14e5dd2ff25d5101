"""The routes of inputs that do more than pass messages on: through slots, the channel map, and thru."""

from klik.engine.planning.routes import RoutePlanner
from klik.engine.ports.route import NOWHERE, Route, Step
from klik.engine.slots.chain import channel_map
from klik.midi import KINDS
from klik.midi.port_names import CABLE, JACK, THRU, VIRTUAL, port_name
from klik.pipe import EVERYTHING, VOICE, kinds_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from klik.engine.planning.chains import ChainBuilder
    from klik.engine.planning.routes import Inputs
    from klik.engine.router import Router
    from klik.engine.slots.chain import Chain
    from klik.memory import Task
    from klik.pipe import Send
    from klik.settings.model import Settings

_CHANNEL_MAP = -1  # in place of a slot


class SlotRoutePlanner(RoutePlanner):
    def __init__(
        self,
        builder: "ChainBuilder",
        settings: "Settings",
        router: "Router",
        thru_jacks: list[int],
        known: "dict[Any, Any]",
    ) -> None:
        super().__init__(settings, router, thru_jacks, known)
        self._builder = builder
        self._entries: dict[tuple[Inputs, int], Step] = {}
        self._unbound: list[tuple[Chain, Inputs, int]] = []
        self._ends: dict[Step, Step] = {}  # where each way out of a chain leads
        self._stands_alone: dict[int, bool] = {}  # by virtual port: its slot neither copies nor calls another

    def _build_chains(self) -> "Task":
        while self._unbound:
            chain, inputs, running = self._unbound.pop(0)
            yield from self._builder.build(chain)
            for port in range(VIRTUAL, VIRTUAL + 8) if chain.copies else ():
                if port not in self._stands_alone and (slot := self._slot(port)):
                    other = self._builder.chain((port,), slot, 0)
                    yield from self._builder.build(other)
                    self._stands_alone[port] = not other.copies and len(other.slots) == 1
            self._bind(chain, inputs, running)
            yield
        self.routing.bindings = [
            (step, (target,) if target.pipes else target.branches, target.outputs)
            for step, target in self._ends.items()
        ]

    def _route(self, steps: "tuple[Step, ...]") -> Route:
        """Tables stand for a chain that takes every channel, and that leads straight to outputs."""
        for chain in self.routing.chains:
            if chain.tables and steps.count(chain.start) == len(steps):
                end = self._ends[chain.end]
                if not (end.pipes or end.branches):
                    route: Route = self._known.setdefault(
                        (chain, end), Route(steps, chain.tables, end.outputs)
                    )
                    return route
        return super()._route(steps)

    def _together(self, cables: "Inputs") -> Step:
        """Cables that share a slot deliver once to each output. The channel map is cable1's alone."""
        groups: dict[int, Inputs] = {}
        for cable in cables:
            slot = _CHANNEL_MAP if cable == CABLE and self._channel_map() else self._slot(cable)
            groups[slot] = groups.get(slot, ()) + (cable,)
        steps = [self._entry(group, 0) for group in sorted(groups.values())]
        if _CHANNEL_MAP in groups:
            steps[0] = self._mapped(steps[0])
        return _fork(steps)

    def _channel_map(self) -> list[tuple[int, ...]]:
        """For each channel, the channels from 1 that it is copied to; nothing if each stays as it is."""
        if any(key.startswith("channel") for key in self._settings.given_keys()):
            targets = [self._settings.get("channel%d.to" % channel) for channel in range(1, 17)]
            if targets != [(channel,) for channel in range(1, 17)]:
                return targets
        return []

    def _mapped(self, step: Step) -> Step:
        targets = self._channel_map()
        if not targets:
            return step
        send = self._builder.dispatcher.exit_to(step)
        return _by_kind(VOICE, channel_map(targets, send), send)

    def _input(self, number: int, running: int) -> Step:
        if number not in self._thru_jacks:
            return self._entry((number,), running)
        thru = number - JACK + THRU
        kinds = kinds_of(self._settings.get(port_name(thru) + ".filter"))
        if kinds == EVERYTHING:
            return self._entry((thru,), running)
        exit_to = self._builder.dispatcher.exit_to
        return _by_kind(
            kinds, exit_to(self._entry((thru,), running)), exit_to(self._entry((number,), running))
        )

    def _slot(self, port: int) -> int:
        """An input's slot, if there is anything in it."""
        slot: int = self._settings.get(port_name(port) + ".slot")
        return slot if self._builder.entries_of(slot) else 0

    def _entry(self, inputs: "Inputs", running: int) -> Step:
        """The way through an input's slot, unless that is running already, and then onward."""
        key = (inputs, running)
        if key not in self._entries:
            slot = self._slot(inputs[0])
            if not slot or running >> slot & 1:
                self._entries[key] = self._onward(inputs, running)
            elif running and self._stands_alone.get(inputs[0]):
                # One arpeggiator must see both the clock and the copies that are sent to its port.
                self._entries[key] = self._entry(inputs, 0)
            else:
                chain = self._builder.chain(inputs, slot, running)
                self._unbound.append((chain, inputs, running))
                self.routing.chains.append(chain)
                self._entries[key] = chain.start
        return self._entries[key]

    def _bind(self, chain: "Chain", inputs: "Inputs", running: int) -> None:
        exists = self._settings.exists
        self._ends[chain.end] = self._onward(inputs, running)
        for number, step in (chain.end.detours or {}).items():
            other = inputs[0] & 0xF0 | number - 1
            self._ends[step] = self._onward((other,), running) if exists(other) else NOWHERE
        for step, port, inside in chain.copies:
            if port is None:
                self._ends[step] = self._entry(inputs, inside)
            else:
                self._ends[step] = self._input(port, inside) if exists(port) else NOWHERE

    def _onward(self, inputs: "Inputs", running: int) -> Step:
        """Virtual ports first, each through its slot."""
        targets = self._targets(inputs)
        virtuals = [target for target in targets if target >= VIRTUAL]
        if not any(self._slot(virtual) for virtual in virtuals):
            return super()._onward(inputs, running)
        steps = [self._entry((virtual,), running) for virtual in virtuals]
        return _fork(steps + [self._to([target for target in targets if target < VIRTUAL])])


def _fork(steps: list[Step]) -> Step:
    if len(steps) == 1:
        return steps[0]
    fork = Step()
    fork.branches = tuple(reversed(steps))
    return fork


def _by_kind(kinds: int, matching: "Send", other: "Send") -> Step:
    step = Step()
    step.pipes = tuple(matching if kinds >> kind & 1 else other for kind in range(KINDS))
    return step
