"""Puts plans in force, and carries held notes over from the plans before."""

import gc

from klik import modules
from klik.midi import PEDAL
from klik.network import Network
from klik.source import no_keys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

    from klik.flow import Flow
    from klik.handover import Handover
    from klik.loop import Job
    from klik.modules import Task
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
        self.shop: Workshop | None = None  # once `workshop` has been asked for
        self._flow: Flow | None = None
        self._handover: Handover | None = None
        panel.before_bridge, panel.on_bridge = self.flow, self._set_bridged

    def flow(self) -> "Flow":
        """Plain routes need none, until they change under a held note."""
        if not self._flow:
            while modules.load_one(modules.FOR_NOTES):
                pass
            from klik.handover import Handover

            self._handover = Handover(self)
            self._flow = self._handover.flow
        return self._flow

    def workshop(self) -> "Workshop":
        if not self.shop:
            from klik.slots.workshop import Workshop

            self.shop = Workshop(self.flow(), self.settings, self._jobs)
        return self.shop

    def size(self) -> int:
        """How many pipes are built into the ways."""
        return sum(chain.size for network in self._networks for chain in network.chains)

    def pipe_names(self) -> set[str]:
        chains = [chain for network in self._networks for chain in network.chains]
        return {pipe.name for chain in chains for pipes in chain.slots.values() for pipe, _ in pipes}

    def clocks_run(self) -> list[bool]:
        get = self.settings.get
        return [get("clock%d.run" % number) or get("clock%d.mtc" % number) for number in range(1, 5)]

    def rebuild(self) -> "Task":
        """Follow the settings. If this raises MemoryError, what was running still is."""
        yield from ()
        self.stale = False
        settings = self.settings
        try:
            thru_jacks = [] if settings.is_follower else settings.thru_jacks()
            keys = list(settings.file) + list(settings.changes)
            if thru_jacks or any(key.endswith(".slot") or key.startswith("channel") for key in keys):
                modules.load_one("slots.network")
                from klik.slots.network import networks_of

                networks = networks_of(self, thru_jacks)
            else:
                networks = [Network(self, [])]
            for network in networks:
                if self.shop:
                    modules.tidy()
                network.lay_out()
                network.build_chains()
            held = any(any(port.inlet.held) for port in self.panel.ports.values())
            if held or self.bridged or len(networks) > 1:  # the host may go while keys are down
                self.flow()
        except MemoryError:
            if self.shop:
                self.shop.begin()
            gc.collect()
            raise
        if self.shop:
            self.shop.commit()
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
        if self._handover:
            self._handover.silence_pipes(True)

    def _set_bridged(self, bridged: bool) -> None:
        self.bridged = bridged
        modules.finish(modules.task_with_room(self.rebuild))

    def _switch(self, network: Network) -> None:
        pool = self.panel.pool
        sender = pool.sender
        if self._networks and self._handover:
            self._handover.carry_over(self.network, network)
        self.network = network
        network.switch_on()
        sounding = self._sounding
        for number, port in self.panel.ports.items():
            port.outlet.sounding = sounding
            if self._flow:
                port.inlet.flow = self._flow
            port.inlet.follow(network.plans[number])
        pool.sender = sender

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
