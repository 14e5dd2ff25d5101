"""The running device: what sysex and the menu act on."""

from micropython import const

from klik import console, memory
from klik.device.terminal import Terminal
from klik.engine.router import Router
from klik.midi import ALL_NOTES_OFF, CONTROL_CHANGE, SUSTAIN_CONTROLLER
from klik.ticks import WRAP, since

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, Protocol

    from klik.device.saver import Saver
    from klik.engine.clocks.clocks import Clocks
    from klik.engine.jobs import Jobs
    from klik.engine.ports.port import Ports
    from klik.engine.ports.route import Step
    from klik.engine.thru import ThruSwitch
    from klik.memory import Task
    from klik.plugins.catalog import Catalog
    from klik.settings.model import Settings

    class Board(Protocol):
        """What the device needs of the layers above it. `klik.app.board.Board` describes each."""

        nvm: Any
        serial: Any
        flash_refusal: str

        def is_plugged_in(self) -> bool: ...
        def show_activity(self, active: bool) -> None: ...
        def open_switch(self, pin: str) -> Callable[[], bool]: ...
        def describe_drivers(self) -> list[str]: ...
        def check_usb(self, settings: Settings) -> None: ...
        def open_menu(self, device: "Device") -> Task: ...


_BUS_RESTART_MS = const(1500)  # the rest of a dump may follow the command


class Restart(BaseException):
    """Ends the loop for a reset."""


class Device:
    def __init__(
        self, settings: "Settings", catalog: "Catalog", ports: "Ports", jobs: "Jobs", board: "Board"
    ) -> None:
        self.settings, self.catalog, self.ports, self.jobs, self.board = settings, catalog, ports, jobs, board
        self.router = Router(ports, jobs, self._bypass)
        self.terminal = Terminal(board.serial, self.open_menu)
        self.acks = False  # commands are acknowledged
        self.to_bootloader = False
        self._bus_id = settings.bus_id()  # as it was opened
        self._saver: Saver | None = None
        self.thru: ThruSwitch | None = None
        self.clocks: Clocks | None = None
        self._is_active = False
        self._restart_at = -1
        self.started_at = self._active_at = jobs.now
        jobs.timed.append(self.terminal)
        jobs.chores += [self._poll, self.terminal.poll]

    def rebuild(self) -> "Task":
        """Work the routes out anew."""
        from klik.engine.planning.rebuild import rebuild

        return rebuild(self.router, self.settings, self.clocks, self.board.open_switch)

    def choose_scene(self, scene: int) -> None:
        """One that is not there does nothing."""
        if self.router.plan.scene_changer:
            self.router.plan.scene_changer.choose(scene)

    def saver(self) -> "Saver":
        if not self._saver:
            from klik.device.saver import Saver

            self._saver = Saver(self.settings, self.board.nvm, self.board.flash_refusal, self.jobs)
        return self._saver

    def open_menu(self) -> None:
        self.terminal.paused = True
        self.jobs.tasks.add(self.board.open_menu(self))

    def panic(self) -> None:
        """Release what we know to be sounding, then tell every channel of every output to be silent."""
        self.router.release_all()
        for port in self.ports.all:
            for channel in range(16 if port.output.connected else 0):
                port.output.put(CONTROL_CHANGE | channel, SUSTAIN_CONTROLLER, 0)
                port.output.put(CONTROL_CHANGE | channel, ALL_NOTES_OFF, 0)

    def restart(self, after_ms: int = 0, to_bootloader: bool = False) -> None:
        self._restart_at = (self.jobs.now + after_ms) & WRAP
        self.to_bootloader = to_bootloader

    def follow_bus(self) -> None:
        """The bus takes pins and ports, so a change to it takes a restart, once commands have ended."""
        if self.settings.bus_id() != self._bus_id:
            self.restart(_BUS_RESTART_MS)

    def fall_silent(self) -> None:
        """Before a reload or reset: queue the end of all that sounds."""
        for port in self.ports.all:
            port.output.running = 0  # a reload may have struck before it was noted
        if self.clocks:
            self.clocks.stop(True)
        for port in self.ports.all:
            port.input.lose_sender()
        self.router.release_all()

    def save_now(self) -> None:
        if self._saver is not None and self._saver.pending:
            self._saver.save(True)

    def _bypass(self, step: "Step", error: BaseException) -> None:
        """Take a pipe that has raised out of the way."""
        name = step.name or console.locate(error, "pipes/")[0].rpartition("/")[2][:-3].upper()
        if not self.catalog.has(name):
            console.report(error)
            return
        if name not in self.catalog.failures:
            self.jobs.tasks.add(memory.task_with_room(self.rebuild))
        self.catalog.fail(name, error)
        if step.name and step.past:
            step.pipes, step.branches = (), (step.past,)

    def _poll(self, now: int) -> None:
        active = False
        for port in self.ports.all:
            if port.active:
                active = True
        if active != self._is_active:
            self._is_active = active
            self.board.show_activity(active)
        if active or since(now, self._active_at) < 0:
            self._active_at = now
        if self._saver is not None and self._saver.pending:
            self._saver.poll(now, since(now, self._active_at))
        if self._restart_at >= 0 and since(now, self._restart_at) >= 0:
            raise Restart
