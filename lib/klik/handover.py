"""Carries held notes over from one network to the next, and takes a failing pipe out of the way."""

from klik import console
from klik.flow import Flow
from klik.midi import PEDAL

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.inlet import Inlet
    from klik.network import Network
    from klik.node import Node
    from klik.router import Router


class Handover:
    def __init__(self, router: "Router") -> None:
        self._router = router
        self.flow = Flow(router.panel.pool)
        self.flow.on_fault = self._bypass

    def carry_over(self, old: "Network", new: "Network") -> None:
        for chain in old.chains:
            chain.in_use = chain in new.chains
        self.silence_pipes(False)
        for number, port in self._router.panel.ports.items():
            if not port.inlet.tracked:
                self._remember_held(port.inlet, new.plans[number])
        self.flow.notes.age()
        self.flow.let_go()

    def silence_pipes(self, everywhere: bool) -> None:
        workshop = self._router.shop
        if workshop and workshop.timers:
            workshop.timers.silence(everywhere)
        self.flow.release_strays()

    def _remember_held(self, inlet: "Inlet", plans: "list[Node]") -> None:
        """The fast path keeps only which keys are down; if their way changes, write down where they went."""
        held = inlet.held
        if not any(held):
            return
        if all(
            not (new.pipes or new.branches) and new.outlets == old.outlets
            for new, old in zip(plans, inlet.plans)
        ):
            return
        self.flow.pool.sender = inlet
        for key in range(PEDAL + 1):
            for channel in range(16 if held[key] else 0):
                if held[key] >> channel & 1:
                    outlets = inlet.plans[channel].outlets
                    self.flow.notes.add(inlet, key, channel << 4 | channel, key, outlets)

    def _bypass(self, node: "Node", error: BaseException) -> None:
        catalog = self._router.settings.catalog
        name = node.name or console.locate(error, "pipes/")[0].rpartition("/")[2][:-3].upper()
        if not (catalog and catalog.has(name)):
            console.report(error)
            return
        catalog.fail(name, error)
        self._router.stale = True
        if node.name and node.past:
            node.pipes, node.branches = (), (node.past,)
