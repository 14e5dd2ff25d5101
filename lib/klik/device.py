"""The running device: what sysex and the menu act on."""

import supervisor

from klik import console, modules
from klik.loop import Job, Loop
from klik.ports.terminal import Terminal
from klik.recovery import Restart
from klik.router import Router
from klik.ticks import WRAP, since

TYPE_CHECKING = False
if TYPE_CHECKING:
    from digitalio import DigitalInOut

    from klik.clocks import Clocks
    from klik.menu.shell import Shell
    from klik.modules import Task
    from klik.ports.panel import Panel
    from klik.recovery import Guard
    from klik.saver import Saver
    from klik.settings.model import Settings
    from klik.slots.catalog import Catalog
    from klik.thru import ThruWatch

_NOT_ROUTING = (".bpm", ".fps", ".start_stop", ".product", ".vid", ".pid", ".idle_seconds")


class Device:
    def __init__(
        self, settings: "Settings", catalog: "Catalog", refusal: str, panel: "Panel", guard: "Guard"
    ) -> None:
        self.settings, self.catalog, self.panel = settings, catalog, panel
        self._refusal = refusal
        self._saver: Saver | None = None
        self.acks = False  # commands are acknowledged
        self.to_bootloader = False
        self.led: DigitalInOut | None = None
        self._lit = False
        self._restart_at = -1
        self._started_at = self._heard_at = supervisor.ticks_ms()
        self.bus_id = settings.bus_id()  # as it was opened
        self.terminal = Terminal(self.open_menu)
        self.jobs: list[Job] = [self.terminal]
        self.router = Router(panel, settings, self.jobs)
        self._thru: ThruWatch | None = None
        self._clocks: Clocks | None = None
        self.menu: Shell | None = None
        self.loop = Loop(panel, self.jobs, [guard.tend, self._tend, self.terminal.tend])

    def start(self, after_a_crash: bool) -> None:
        spare = [bytes(500) for _ in range(4)]  # what fits must leave a little
        try:
            modules.finish(modules.task_with_room(self.follow, [""]))
        except MemoryError:
            spare.clear()
            self.catalog.failures = dict.fromkeys(self.catalog.names(), "not enough memory")
            self.catalog.keep_only(set())
            console.say("There is not enough memory for the slots: routing without them.")
            modules.make_room()
            modules.finish(self.follow([""]))
        spare.clear()
        self.catalog.keep_only(self.router.pipe_names())
        if after_a_crash:
            self.panic()
        if self._thru:
            self._thru.tend(self.loop.now)

    def saver(self) -> "Saver":
        if not self._saver:
            modules.load_one("saver")
            from klik.saver import Saver

            self._saver = Saver(self.settings, self._refusal)
        return self._saver

    def restart(self, after_ms: int = 0, to_bootloader: bool = False) -> None:
        self._restart_at = (self.loop.now + after_ms) & WRAP
        self.to_bootloader = to_bootloader

    def open_menu(self) -> None:
        if not self.menu:
            try:
                modules.load_one("menu.shell")
                from klik.menu.shell import Shell
            except MemoryError:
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
        for port in self.panel.listed:
            port.outlet.running = 0  # a reload may have struck before it was noted
        if self._clocks:
            self._clocks.stop(True)
        for port in self.panel.ports.values():
            port.inlet.vanish()
        self.router.release_all()
        self.loop.drain()
        for driver in self.panel.drivers:
            driver.close()
        if self._saver is not None and self._saver.pending:
            self._saver.save(True)

    def follow(self, keys: list[str]) -> "Task":
        """Bring what is running into line with the settings, of which these keys have changed."""
        self.settings.count_ports()
        if not self._thru and self.settings.thru_jacks():
            from klik.thru import ThruWatch

            self._thru = ThruWatch(self.router, self._started_at)
            self.panel.chores.append(self._thru.tend)
        if self._thru:
            self._thru.idle_ms = 1000 * self.settings.get("thru.idle_seconds")
        if not self._clocks and any(self.router.clocks_run()):
            from klik.clocks import Clocks

            self._clocks = Clocks(self.router)
            self.jobs.insert(0, self._clocks)
        if self._clocks:
            self._clocks.stop()
        if any(key[key.find(".") :] not in _NOT_ROUTING for key in keys):
            yield from self.router.rebuild()
        if self._clocks:
            self._clocks.start()

    def _tend(self, now: int) -> None:
        active = False
        for port in self.panel.listed:
            if port.active:
                active = True
        if active != self._lit and self.led:
            self.led.value = self._lit = active
        if active or since(now, self._heard_at) < 0:
            self._heard_at = now
        if self._saver is not None and self._saver.pending:
            self._saver.tend(now, since(now, self._heard_at))
        if self.router.stale:
            modules.finish(self.router.rebuild())
        if self._restart_at >= 0 and since(now, self._restart_at) >= 0:
            raise Restart
