"""Compiles the settings into a plan for every input: all deciding is done here, none per message."""

from klik.names import BUS, CABLE, JACK, VIRTUAL
from klik.node import Node

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.outlet import Outlet
    from klik.router import Router
    from klik.slots.chain import Chain

    Ports = tuple[int, ...]  # one input, or folded cables that act as one

NOWHERE = Node()


class Network:
    """The plans of plain routes. Making them changes nothing that is running."""

    def __init__(self, router: "Router", thru_jacks: list[int]) -> None:
        self._router = router
        self._settings = settings = router.settings
        self._thru_jacks = thru_jacks
        self._folded = () if router.bridged else tuple(range(router.panel.native_cables, settings.cables))
        self._fold = settings.get("usb.fold")
        self.plans: dict[int, list[Node]] = {}  # for each channel, then for system messages
        self.chains: list[Chain] = []

    def lay_out(self) -> None:
        router, settings = self._router, self._settings
        for number in router.panel.ports:
            if number == CABLE and self._folded and self._fold != "first" and not settings.is_follower:
                self.plans[number] = self._folded_plans()
            else:
                self.plans[number] = [self._plan(number)] * 17
        self.clocks = [
            self._entry((VIRTUAL + index,), 0) if runs else NOWHERE
            for index, runs in enumerate(router.clocks_run())
        ]

    def build_chains(self) -> None:
        """Plain routes have none."""

    def switch_on(self) -> None:
        """It is about to be in force."""

    def _plan(self, number: int) -> Node:
        if self._settings.is_follower:
            across = {JACK: BUS, BUS: JACK}.get(number & 0xF0)
            return Node(self._outlets([across | number & 15])) if across else NOWHERE
        if number in self._folded:
            return NOWHERE
        return self._input(number, 0) if number & 15 else self._mapped(self._input(number, 0))

    def _folded_plans(self) -> list[Node]:
        cables = (CABLE,) + self._folded
        masks = () if self._fold == "all" else self._fold + (0,) * 16
        made: dict[Ports, Node] = {}
        plans = []
        for channel in range(17):
            entered = cables
            if masks and channel < 16:
                entered = tuple(cable for cable in cables if masks[cable] >> channel & 1)
            if entered not in made:
                made[entered] = self._together(entered)
            plans.append(made[entered])
        return plans

    def _mapped(self, node: Node) -> Node:
        return node

    def _together(self, cables: "Ports") -> Node:
        return self._entry(cables, 0) if cables else Node()

    def _input(self, number: int, running: int) -> Node:
        return self._entry((number,), running)

    def _entry(self, ports: "Ports", running: int) -> Node:
        """`running` has a bit for each slot that a message is inside of when it gets here."""
        return self._routes(ports, running)

    def _routes(self, ports: "Ports", running: int) -> Node:
        """Virtual ports are dissolved into their targets."""
        own = []
        for target in self._targets(ports):
            own += [target] if target < VIRTUAL else self._targets((target,))
        return Node(self._outlets(own))

    def _targets(self, ports: "Ports") -> list[int]:
        # During thru, cables hear only the jacks that take no part in it.
        lowest = JACK if self._thru_jacks and ports[0] & 0xF0 != JACK else CABLE
        return sorted(
            {target for port in ports for target in self._settings.targets(port) if target >= lowest}
        )

    def _outlets(self, targets: list[int]) -> "tuple[Outlet, ...]":
        """Two ways to one output give two copies; folded cables count as ways to the same place."""
        copies = {target: targets.count(target) for target in targets}
        for cable in self._folded:
            count = copies.pop(cable, 0)
            if count and self._fold != "first":
                copies[CABLE] = max(count, copies.get(CABLE, 0))
        ports = self._router.panel.ports
        return tuple(
            ports[number].outlet
            for number in sorted(copies)
            if number in ports
            for _ in range(copies[number])
        )
