"""The running device: it puts the parts together, and is what sysex and the menu act on."""

import gc

import microcontroller
import supervisor
from micropython import const

from klik import console
from klik.loop import Job, Loop
from klik.names import CABLE, JACK
from klik.ports.hardware import open_led, open_ports
from klik.ports.terminal import Terminal
from klik.recovery import Guard
from klik.router import Router
from klik.saver import Saver
from klik.settings.tokens import Mistake
from klik.slots.catalog import Catalog
from klik.startup import load_settings, usb_is_as_set
from klik.sysex.reader import CommandReader
from klik.thru import ThruWatch
from klik.ticks import WRAP, since

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from klik.clocks import Clocks
    from klik.menu.shell import Shell

_BUS_RESTART_MS = const(1500)  # the rest of a dump may follow the command
_NOT_ROUTING = (".bpm", ".fps", ".start_stop", ".product", ".vid", ".pid", ".idle_seconds")


class _Restart(BaseException):
    pass


def run() -> None:
    guard = Guard()
    try:
        device = Device(guard)
        try:
            device.loop.run()
        except _Restart:
            pass
        finally:
            guard.disarm()
            device.shut_down()
    finally:
        guard.disarm()
    if device.to_bootloader:
        microcontroller.on_next_reset(microcontroller.RunMode.BOOTLOADER)
    microcontroller.reset()


class Device:
    def __init__(self, guard: Guard) -> None:
        self.catalog = Catalog("/pipes")
        self.acks = False  # commands are acknowledged
        self.to_bootloader = False
        self._restart_at = -1
        self._load(guard)
        settings = self.settings
        supervisor.runtime.autoreload = settings.get("device.autoreload")
        self._set_cpu_speed()
        self.panel, native_cables = open_ports(settings, self._on_bridge)
        self._led = open_led(settings, "device")
        self._lit = False
        self._heard_at = supervisor.ticks_ms()
        self._bus = self._bus_settings()
        self.terminal = Terminal(self.open_menu)
        self.jobs: list[Job] = [self.terminal]
        self.router = Router(self.panel, settings, native_cables, self.jobs)
        self._thru = ThruWatch(self.router)
        self._clocks: Clocks | None = None
        self._menu: Shell | None = None
        self.loop = Loop(self.panel, self.jobs, [guard.tend, self._tend, self._thru.tend, self.terminal.tend])
        self._listen_for_commands()
        self._start_routing()
        if guard.recovered:
            self.panic()
        self._thru.tend(self.loop.now)
        gc.collect()

    def change(self, values: "dict[str, Any]", save: bool = True) -> None:
        """Apply new values at once: all of them, or with a Mistake none."""
        try:
            changes = self.settings.changed(values)
        except MemoryError:
            raise Mistake("there is not enough memory for that")
        self.adopt(changes)
        if save:
            self.saver.schedule(self.loop.now)

    def adopt(self, changes: "dict[str, Any]") -> None:
        """Make these all the differences from the file."""
        settings = self.settings
        before = settings.changes
        keys = [key for key in set(before) | set(changes) if before.get(key) != changes.get(key)]
        settings.changes = changes
        try:
            self._follow(keys)
        except MemoryError:
            settings.changes = before
            self._follow([key for key in keys if key.startswith("clock")])
            raise Mistake("there is not enough memory for that")
        finally:
            self.catalog.keep_only(settings.pipe_names())
        if any(key.startswith("usb.") for key in keys):
            self._check_usb()

    def restart(self, after_ms: int = 0, to_bootloader: bool = False) -> None:
        self._restart_at = (self.loop.now + after_ms) & WRAP
        self.to_bootloader = to_bootloader

    def follow_bus(self) -> None:
        """The bus takes pins and ports, so a change to it takes a restart, once commands have ended."""
        if self._bus_settings() != self._bus:
            self.restart(_BUS_RESTART_MS)

    def open_menu(self) -> None:
        if not self._menu:
            from klik.menu.shell import Shell

            self._menu = Shell(self)
            self.jobs.append(self._menu)
        self._menu.open()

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
        if self.saver.pending:
            self.saver.save(True)

    def _load(self, guard: Guard) -> None:
        catalog = self.catalog
        if guard.recovered:
            console.say("CircuitKlik hung or crashed, and was reset by its watchdog or safemode.py.")
        if guard.blames_pipes:
            names = ", ".join(catalog.own)
            console.say("Your own pipes (%s) are off until a file is saved or the power is cycled." % names)
            catalog.failures = dict.fromkeys(catalog.own, "it may have caused a reset")
        own_pipes = bool(catalog.own) and not guard.blames_pipes
        guard.arm(own_pipes, own_pipes)  # importing a pipe can hang too
        catalog.read_own()
        self.settings, flash = load_settings(catalog)
        guard.disarm()
        guard.arm(self.settings.get("device.watchdog"), own_pipes)
        self.saver = Saver(flash)
        try:
            flash.tidy()
        except (OSError, RuntimeError) as error:
            console.report(error)
        for mistake in self.settings.mistakes:
            console.say(mistake)
        self._check_usb()

    def _check_usb(self) -> None:
        if not usb_is_as_set(self.settings):
            console.say("The new USB name or ID needs a hard reset: unplug the board, and plug it in again.")

    def _set_cpu_speed(self) -> None:
        if mhz := self.settings.get("device.cpu_mhz"):
            try:
                microcontroller.cpu.frequency = mhz * 1_000_000
            except (ValueError, NotImplementedError, AttributeError):
                console.say("This board cannot run at %d MHz: change cpu_mhz in settings.toml." % mhz)

    def _listen_for_commands(self) -> None:
        numbers = {"all": (CABLE, JACK), "usb": (CABLE,), "none": ()}[self.settings.get("sysex.commands")]
        for number in numbers[:1] if self.settings.is_follower else numbers:
            if port := self.panel.ports.get(number):
                port.inlet.commands = CommandReader(self, port)

    def _start_routing(self) -> None:
        try:
            self._follow([""])
        except MemoryError:
            console.say("There is not enough memory for the slots: routing without them.")
            self.catalog.failures = dict.fromkeys(self.catalog.names(), "not enough memory")
            self.catalog.keep_only(set())
            self._follow([""])
        self.catalog.keep_only(self.settings.pipe_names())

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

    def _on_bridge(self, present: bool) -> None:
        self.router.bridged = present
        self.router.rebuild()

    def _tend(self, now: int) -> None:
        active = False
        for port in self.loop.ports:
            if port.active:
                active = True
        if active != self._lit and self._led:
            self._led.value = self._lit = active
        if active or since(now, self._heard_at) < 0:
            self._heard_at = now
        if self.saver.pending:
            self.saver.tend(now, since(now, self._heard_at))
        if self.router.stale:
            self.router.rebuild()
        if self._restart_at >= 0 and since(now, self._restart_at) >= 0:
            raise _Restart
