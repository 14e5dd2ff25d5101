"""Works the settings out into a route for every input. All deciding is done here, and none per message."""

from klik.engine.ports.route import NOWHERE, SYSTEM, Route, Step
from klik.engine.router import Routing
from klik.midi.port_names import BUS, CABLE, JACK, VIRTUAL

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from klik.engine.ports.output import Output
    from klik.engine.router import Router
    from klik.memory import Task
    from klik.settings.model import Settings

    Inputs = tuple[int, ...]  # one input, or folded cables that act as one


class RoutePlanner:
    """Makes a routing of plain routes."""

    def __init__(
        self,
        settings: "Settings",
        router: "Router",
        thru_jacks: list[int],
        known: "dict[Any, Any]",
    ) -> None:
        """`known` has the steps and routes that exist already, so that equal ones are the very same."""
        self.routing = Routing()
        self._settings, self._ports = settings, router.ports
        self._thru_jacks = thru_jacks
        self._known = known
        self._folded = () if router.bridged else tuple(range(router.ports.native_cables, settings.cables))
        self._fold = settings.get("usb.fold")

    def plan(self) -> "Task":
        firsts = []
        for port in list(self._ports.all):
            firsts.append((port.input, self._first_steps(port.number)))
            yield
        self.routing.clocks = [
            self._entry((VIRTUAL + index,), 0) if self._settings.clock_runs(index + 1) else NOWHERE
            for index in range(4)
        ]
        yield from self._build_chains()
        for input, steps in firsts:
            self.routing.routes.append((input, self._route(steps)))
            yield

    def outputs_of(self, port: int) -> "tuple[Output, ...]":
        """Where a message for a jack or cable goes, as the cables are folded now."""
        return self._to([port]).outputs

    def _build_chains(self) -> "Task":
        yield from ()  # plain routes have none

    def _route(self, steps: "tuple[Step, ...]") -> Route:
        if steps not in self._known:
            self._known[steps] = Route(steps)
        route: Route = self._known[steps]
        return route

    def _first_steps(self, number: int) -> "tuple[Step, ...]":
        """For each channel, then for system messages."""
        if self._settings.is_follower:
            across = {JACK: BUS, BUS: JACK}.get(number & 0xF0)
            step = self._to([across | number & 15]) if across else NOWHERE
        elif number == CABLE and self._folded and self._fold != "first":
            return self._folded_steps()
        elif number in self._folded:
            step = NOWHERE
        else:
            step = self._input(number, 0) if number & 15 else self._mapped(self._input(number, 0))
        return (step,) * (SYSTEM + 1)

    def _folded_steps(self) -> "tuple[Step, ...]":
        cables = (CABLE,) + self._folded
        masks = () if self._fold == "all" else self._fold + (0,) * 16
        made: dict[Inputs, Step] = {}
        steps = []
        for channel in range(SYSTEM + 1):
            entered = cables
            if masks and channel != SYSTEM:
                entered = tuple(cable for cable in cables if masks[cable] >> channel & 1)
            if entered not in made:
                made[entered] = self._together(entered)
            steps.append(made[entered])
        return tuple(steps)

    def _mapped(self, step: Step) -> Step:
        """The way of cable1 or jack1, to which the channel map applies."""
        return step

    def _together(self, cables: "Inputs") -> Step:
        return self._entry(cables, 0) if cables else NOWHERE

    def _input(self, number: int, running: int) -> Step:
        return self._entry((number,), running)

    def _entry(self, inputs: "Inputs", running: int) -> Step:
        """`running` has a bit for each slot that a message is inside of when it gets here."""
        return self._onward(inputs, running)

    def _onward(self, inputs: "Inputs", running: int) -> Step:
        """The way after the slot. Virtual ports are dissolved into their targets."""
        targets = []
        for target in self._targets(inputs):
            targets += [target] if target < VIRTUAL else self._targets((target,))
        return self._to(targets)

    def _targets(self, inputs: "Inputs") -> list[int]:
        # During thru, cables hear only the jacks that take no part in it.
        lowest = JACK if self._thru_jacks and inputs[0] & 0xF0 != JACK else CABLE
        return sorted(
            {target for port in inputs for target in self._settings.targets(port) if target >= lowest}
        )

    def _to(self, targets: list[int]) -> Step:
        """Two ways to one output give two copies; folded cables count as ways to the same place."""
        copies = {target: targets.count(target) for target in targets}
        for cable in self._folded:
            count = copies.pop(cable, 0)
            if count and self._fold != "first":
                copies[CABLE] = max(count, copies.get(CABLE, 0))
        ports = self._ports.by_number
        outputs = tuple(
            ports[number].output
            for number in sorted(copies)
            if number in ports
            for _ in range(copies[number])
        )
        step: Step = self._known.setdefault(outputs, Step(outputs))
        return step
