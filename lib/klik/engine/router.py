"""Keeps a routing ready for each scene, with thru off and on, and puts one of them in force."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from klik.engine.dispatch.dispatcher import Dispatcher
    from klik.engine.jobs import Jobs
    from klik.engine.ports.input import Input
    from klik.engine.ports.output import Output
    from klik.engine.ports.port import Ports
    from klik.engine.ports.route import Route, Step
    from klik.engine.slots.chain import Chain, Entry
    from klik.engine.slots.controlled import LiveValues
    from klik.settings.fields import PipeEntry


class Routing:
    """The routes of one scene, with thru off or on."""

    def __init__(self) -> None:
        self.routes: list[tuple[Input, Route]] = []
        self.clocks: list[Step] = []
        self.chains: list[Chain] = []
        # Where the chains' ways out lead, as branches or outputs. Routings share chains.
        self.bindings: list[tuple[Step, tuple[Step, ...], tuple[Output, ...]]] = []


class Plan:
    """All that `klik.engine.planning` has made of the settings."""

    def __init__(self) -> None:
        self.scenes: dict[int, list[Routing]] = {}  # with thru off, and if it can be on, with that
        self.chains: list[Chain] = []
        self.entries: dict[PipeEntry, Entry | None] = {}  # each pipe of a slot, loaded and checked
        self.live_values: dict[
            tuple[int, int, PipeEntry], LiveValues
        ] = {}  # by slot and place, if controlled
        self.controls: dict[str, Any] = {}  # each `klik.engine.live.controls.Control`, by its table
        self.scene_changer: Any = None  # a `klik.engine.live.scenes.Scenes`, with scenes or controls

    def size(self) -> int:
        """How many pipes are built."""
        return sum(chain.size() for chain in self.chains)

    def pipe_names(self) -> set[str]:
        return {written[0] for written in self.entries} | {key[2][0] for key in self.live_values}


class Router:
    def __init__(
        self, ports: "Ports", jobs: "Jobs", on_fault: "Callable[[Step, BaseException], None]"
    ) -> None:
        """`on_fault` is told when a step's pipes raise."""
        self.ports, self.jobs = ports, jobs
        self.plan = Plan()
        self.routing = Routing()  # in force
        self.dispatcher: Dispatcher | None = None  # plain routes need none until they change under a held key
        self.bridged = False
        self.scene = 1
        self.thru = self.can_thru = False
        self.switches: dict[str, Any] = {}  # each `klik.engine.live.sources.Switch`, by its pin
        self._on_fault = on_fault

    def choose(self, scene: int, thru: bool) -> None:
        """Put a routing in force. It allocates nothing. Held keys are released where they were pressed."""
        routings = self.plan.scenes[scene]
        self.can_thru = routings[0] is not routings[-1]
        self.scene, self.thru = scene, thru and self.can_thru
        old, new = self.routing, routings[self.thru]
        if new is old:
            return
        traffic, dispatcher = self.ports.traffic, self.dispatcher
        sender = traffic.sender
        self.routing = new
        _use(old, new, False)
        for input, route in new.routes:
            if route is not input.route or input.dispatcher is not dispatcher:
                input.follow(route, dispatcher)
        for step, branches, outputs in new.bindings:
            step.branches, step.outputs = branches, outputs
        _use(new, old, True)
        if dispatcher is not None:
            dispatcher.change_routing()
        traffic.sender = sender

    def need_dispatcher(self) -> "Dispatcher":
        if self.dispatcher is None:
            from klik.engine.dispatch.dispatcher import Dispatcher

            self.dispatcher = Dispatcher(self.ports.traffic, self.jobs, self._on_fault)
        return self.dispatcher

    def release_all(self) -> None:
        """End every note that is sounding, and bring every pedal and wheel to rest."""
        for port in self.ports.all:
            port.input.release_all()
        if self.dispatcher is not None:
            self.dispatcher.release_all(None)


def _use(routing: Routing, other: Routing, in_use: bool) -> None:
    """Tell the pipes of the chains that only the first routing has."""
    for chain in routing.chains:
        if chain.playing and chain not in other.chains:
            for pipe in chain.playing:
                pipe.use(in_use)
