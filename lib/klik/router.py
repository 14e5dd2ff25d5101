"""Puts plans in force, and carries held notes over from the plans before."""

import gc

from klik import console, modules
from klik.midi import PEDAL
from klik.network import Network
from klik.source import no_keys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

    from klik.flow import Flow
    from klik.inlet import Inlet
    from klik.loop import Job
    from klik.node import Node
    from klik.outlet import Outlet
    from klik.ports.panel import Panel
    from klik.settings.model import Settings
    from klik.slots.workshop import Workshop


class Router:
    network: Network
    """The one in force."""

    def __init__(self, panel: "Panel", settings: "Settings", jobs: "list[Job]") -> None:
        self.panel = panel
        self.settings = settings
        self.bridged = False
        self.thru = False
        self.can_thru = False
        self.stale = False  # a pipe has failed since the plans were made
        self._jobs = jobs
        self._networks: list[Network] = []
        self._workshop: Workshop | None = None
        self._flow: Flow | None = None
        panel.on_bridge = self._set_bridged

    def flow(self) -> "Flow":
        """Plain routes need none, until they change under a held note."""
        if not self._flow:
            from klik.flow import Flow

            self._flow = Flow(self.panel.pool)
            self._flow.on_fault = self._bypass
        return self._flow

    def workshop(self) -> "Workshop":
        if not self._workshop:
            from klik.slots.workshop import Workshop

            self._workshop = Workshop(self.flow(), self.settings, self._jobs)
        return self._workshop

    def size(self) -> int:
        """How many pipes are built into the ways."""
        return sum(chain.size for network in self._networks for chain in network.chains)

    def pipe_names(self) -> set[str]:
        chains = [chain for network in self._networks for chain in network.chains]
        return {pipe.name for chain in chains for pipes in chain.slots.values() for pipe, _ in pipes}

    def clocks_run(self) -> list[bool]:
        get = self.settings.get
        return [get("clock%d.run" % number) or get("clock%d.mtc" % number) for number in range(1, 5)]

    def rebuild(self) -> None:
        """Follow the settings. If this raises MemoryError, what was running still is."""
        self.stale = False
        try:
            self._load_pipes()
            networks = [Network(self, False)]
            if self.settings.thru_jacks() and not self.settings.is_follower:
                networks.append(Network(self, True))  # made now, so that switching takes no time
            held = any(any(port.inlet.held) for port in self.panel.ports.values())
            if held or self.bridged or len(networks) > 1:  # the host may go while keys are down
                self.flow()
        except MemoryError:
            if self._workshop:
                self._workshop.begin()
            gc.collect()
            raise
        if self._workshop:
            self._workshop.commit()
        self.can_thru = len(networks) > 1
        self.thru = self.thru and self.can_thru
        self._switch(networks[self.thru])
        self._networks = networks

    def set_thru(self, thru: bool) -> None:
        if self.thru != (thru and self.can_thru):
            self.thru = not self.thru
            self._switch(self._networks[self.thru])

    def release_all(self) -> None:
        """End every note and pedal that is sounding."""
        for port in self.panel.ports.values():
            self.panel.pool.sender = port.inlet
            port.inlet.each_held(port.inlet.route)
        self._silence_pipes(True)

    def _load_pipes(self) -> None:
        """Those of the attached slots. From deep inside a network there is no stack left to run a file."""
        settings = self.settings
        for layer in (settings.file, settings.changes):
            for key in layer:
                if key.endswith(".slot") and settings.has_pipes(settings.get(key)):
                    self.workshop().pipes_of(settings.get(key))
        if settings.catalog:
            settings.catalog.keep_only(settings.catalog.kept)

    def _set_bridged(self, bridged: bool) -> None:
        self.bridged = bridged
        modules.with_room(self.rebuild)

    def _switch(self, network: Network) -> None:
        pool = self.panel.pool
        sender = pool.sender
        if self._networks and self._flow:
            for chain in self.network.chains:
                chain.in_use = chain in network.chains
            self._silence_pipes(False)
            for number, port in self.panel.ports.items():
                if not port.inlet.tracked:
                    self._remember_held(port.inlet, network.plans[number])
            self._flow.notes.age()
            self._flow.let_go()
        self.network = network
        network.switch_on()
        sounding = self._sounding
        for number, port in self.panel.ports.items():
            port.outlet.sounding = sounding
            if self._flow:
                port.inlet.flow = self._flow
            port.inlet.follow(network.plans[number])
        pool.sender = sender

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
        self.panel.pool.sender = inlet
        for key in range(PEDAL + 1):
            for channel in range(16 if held[key] else 0):
                if held[key] >> channel & 1:
                    outlets = inlet.plans[channel].outlets
                    self.flow().notes.add(inlet, key, channel << 4 | channel, key, outlets)

    def _silence_pipes(self, everywhere: bool) -> None:
        if self._workshop and self._workshop.timers:
            self._workshop.timers.silence(everywhere)
        if self._flow:
            self._flow.release_strays()

    def _sounding(self, outlet: "Outlet") -> "array[int]":
        keys = no_keys()
        if self._flow:
            self._flow.notes.add_sounding(outlet, keys)
        for port in self.panel.ports.values():
            inlet = port.inlet
            if not inlet.tracked and any(inlet.held):
                channels = sum(
                    1 << channel for channel in range(16) if outlet in inlet.plans[channel].outlets
                )
                for key in range(PEDAL + 1):
                    keys[key] |= inlet.held[key] & channels
        return keys

    def _bypass(self, node: "Node", error: BaseException) -> None:
        catalog = self.settings.catalog
        name = node.name or console.locate(error, "pipes/")[0].rpartition("/")[2][:-3].upper()
        if not (catalog and catalog.has(name)):
            console.report(error)
            return
        catalog.fail(name, error)
        self.stale = True
        if node.name and node.past:
            node.pipes, node.branches = None, (node.past,)
