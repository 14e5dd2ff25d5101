"""The running device: what sysex and the menu act on."""

import supervisor
from micropython import const

from klik import console, modules
from klik.loop import Job, Loop
from klik.ports.terminal import Terminal
from klik.router import Router
from klik.settings import Mistake
from klik.thru import ThruWatch
from klik.ticks import WRAP, since

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from digitalio import DigitalInOut

    from klik.clocks import Clocks
    from klik.menu.shell import Shell
    from klik.ports.panel import Panel
    from klik.recovery import Guard
    from klik.saver import Saver
    from klik.settings.model import Settings
    from klik.slots.catalog import Catalog

_BUS_RESTART_MS = const(1500)  # the rest of a dump may follow the command
_TO_STAY_EDITABLE = const(16_000)  # bytes of heap, to compile the code that takes a pipe out again
_NOT_ROUTING = (".bpm", ".fps", ".start_stop", ".product", ".vid", ".pid", ".idle_seconds")


class Restart(BaseException):
    """Ends the loop for a reset."""


class Device:
    def __init__(
        self, settings: "Settings", catalog: "Catalog", saver: "Saver", panel: "Panel", guard: "Guard"
    ) -> None:
        self.settings, self.catalog, self.saver, self.panel = settings, catalog, saver, panel
        self.acks = False  # commands are acknowledged
        self.to_bootloader = False
        self.led: DigitalInOut | None = None
        self._lit = False
        self._restart_at = -1
        self._heard_at = supervisor.ticks_ms()
        self._bus = self._bus_settings()
        self.terminal = Terminal(self.open_menu)
        self.jobs: list[Job] = [self.terminal]
        self.router = Router(panel, settings, self.jobs)
        self._thru = ThruWatch(self.router)
        self._clocks: Clocks | None = None
        self.menu: Shell | None = None
        self.loop = Loop(panel, self.jobs, [guard.tend, self._tend, self._thru.tend, self.terminal.tend])

    def start(self, after_a_crash: bool) -> None:
        spare = [bytes(500) for _ in range(4)]  # what fits must leave a little
        try:
            modules.with_room(self._follow, [""])
        except MemoryError:
            spare.clear()
            self.catalog.failures = dict.fromkeys(self.catalog.names(), "not enough memory")
            self.catalog.keep_only(set())
            console.say("There is not enough memory for the slots: routing without them.")
            modules.make_room()
            self._follow([""])
        spare.clear()
        self.catalog.keep_only(self.router.pipe_names())
        if after_a_crash:
            self.panic()
        self._thru.tend(self.loop.now)

    def change(self, values: "dict[str, Any]", save: bool = True) -> None:
        """Apply new values at once: all of them, or with a Mistake none."""
        try:
            changes = modules.with_room(self.settings.changed, values)
        except MemoryError:
            raise _no_memory()
        self.adopt(changes)
        if save:
            self.saver.schedule(self.loop.now)

    def adopt(self, changes: "dict[str, Any]") -> None:
        """Make these all the differences from the file."""
        settings = self.settings
        before = settings.changes
        keys = [key for key in set(before) | set(changes) if before.get(key) != changes.get(key)]
        settings.changes = changes
        built = self.router.size()
        undo = [key for key in keys if key.startswith("clock")]
        try:
            if keys:
                modules.with_room(self._follow, keys)
            if self.router.size() > built and not modules.has_room(_TO_STAY_EDITABLE):
                undo = keys
                raise MemoryError
        except MemoryError:
            settings.changes = before
            self._follow(undo)
            raise _no_memory()
        finally:
            self.catalog.keep_only(self.router.pipe_names())
        if any(key.startswith("usb.") for key in keys):
            modules.load_one("startup")
            from klik.startup import check_usb

            check_usb(settings)

    def restart(self, after_ms: int = 0, to_bootloader: bool = False) -> None:
        self._restart_at = (self.loop.now + after_ms) & WRAP
        self.to_bootloader = to_bootloader

    def follow_bus(self) -> None:
        """The bus takes pins and ports, so a change to it takes a restart, once commands have ended."""
        if self._bus_settings() != self._bus:
            self.restart(_BUS_RESTART_MS)

    def open_menu(self) -> None:
        if not self.menu:
            try:
                from klik.menu.shell import Shell
            except MemoryError:
                modules.make_room()
                console.say("There is not enough memory for the menu. Enter tries again.")
                return
            self.menu = Shell(self)
            self.jobs.append(self.menu)
        self.menu.open()

    def panic(self) -> None:
        """Release what we know to be sounding, then tell every channel of every output to be silent."""
        self.router.release_all()
        for port in self.panel.ports.values():
            for channel in range(16 if port.outlet.connected else 0):
                port.outlet.put(0xB0 | channel, 64, 0)
                port.outlet.put(0xB0 | channel, 123, 0)

    def shut_down(self) -> None:
        """Before a reload or reset: leave nothing sounding, half sent or unsaved."""
        if self._clocks:
            self._clocks.stop(True)
        for port in self.panel.ports.values():
            port.inlet.vanish()
        self.router.release_all()
        self.loop.drain()
        for driver in self.panel.drivers:
            driver.close()
        if self.saver.pending:
            self.saver.save(True)

    def _follow(self, keys: list[str]) -> None:
        """Bring what is running into line with the settings, of which these keys have changed."""
        self.settings.count_ports()
        self._thru.idle_ms = 1000 * self.settings.get("thru.idle_seconds")
        if not self._clocks and any(self.router.clocks_run()):
            from klik.clocks import Clocks

            self._clocks = Clocks(self.router)
            self.jobs.insert(0, self._clocks)
        if self._clocks:
            self._clocks.stop()
        if any(key[key.find(".") :] not in _NOT_ROUTING for key in keys):
            self.router.rebuild()
        if self._clocks:
            self._clocks.start()

    def _bus_settings(self) -> int:
        return self.settings.get("bus.id") if self.settings.get("bus.enabled") else 0

    def _tend(self, now: int) -> None:
        active = False
        for port in self.panel.listed:
            if port.active:
                active = True
        if active != self._lit and self.led:
            self.led.value = self._lit = active
        if active or since(now, self._heard_at) < 0:
            self._heard_at = now
        if self.saver.pending:
            self.saver.tend(now, since(now, self._heard_at))
        if self.router.stale:
            self.router.rebuild()
        if self._restart_at >= 0 and since(now, self._restart_at) >= 0:
            raise Restart


def _no_memory() -> Mistake:
    console.say("A change is refused: there is not enough memory for it. settings.toml can hold more.")
    return Mistake("there is not enough memory for that")
