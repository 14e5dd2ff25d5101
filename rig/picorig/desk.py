"""The emulated board with a host, a bridge, a terminal and an instrument on every jack.

It has the simulator's methods, so the simulator's line protocol and recorded cases play on it.
"""

import re
from collections import defaultdict
from collections.abc import Callable

from picorig.bridge import Bridge
from picorig.firmware import IN_PINS, OUT_PINS
from picorig.messages import by_cable, joined, packets
from picorig.pico import Pico, RigError
from picorig.settings import with_separate_ports

RAW_PORT = "packets"
"""What is played into this reaches the MIDI endpoint as it is."""

_STEP_MS = 4
_WAIT_STEP_MS = 100
_QUIET_MS = 20
_STEADY_MS = 60  # the firmware may rest between two imports
_LONGEST_CHANGE_MS = 5000  # a pipe that allocates for each clock tick is never calm
_CONSOLE_QUIET_MS = 150
_RELOAD_MS = 3000
_CONNECTING_MS = 5000
_PATIENCE_MS = 30_000
_STARTED, _ENDED = "code.py output", "Press any key to enter the REPL"
_CLOCK, _QUARTER_FRAME = 0xF8, 0xF1


class Desk:
    """Starts booted. Where the board shows the host several MIDI ports, the cables use those and no bridge.

    With `separate_ports`, every settings.toml that is saved later asks for such ports too.
    """

    def __init__(
        self, pico: Pico, host: bool = True, bridge: bool = True, separate_ports: bool = False
    ) -> None:
        self.pico = pico
        self.resets: list[str] = []
        self._host, self._wants_bridge, self._separate_ports = host, bridge, separate_ports
        self._powered, self._script_ended = True, False
        self._bridge = Bridge()
        self._out: dict[str, bytes] = defaultdict(bytes)
        self._console = self._console_tail = ""
        self._status = pico.status
        self._busy_until_ms = self._now_ms
        self.settle()
        self._afresh = self.snapshot(keep_output=True)

    @property
    def ports(self) -> list[str]:
        cables = max(self._status.cables, self._bridge.cables)
        jacks = [f"jack{number}" for number in range(1, len(IN_PINS) + 1)]
        return jacks + [f"cable{number}" for number in range(1, cables + 1)]

    def start_afresh(self) -> None:
        self._afresh()

    def play(self, port: str, data: bytes) -> None:
        """Have bytes start into a port. No time passes: follow with `settle` or `wait`."""
        self._check_power()
        if port == RAW_PORT:
            if len(data) % 4:
                raise RigError(f"{RAW_PORT!r} takes USB-MIDI event packets, which have four bytes each")
            self.pico.send("midi", data)
            return
        if port not in self.ports:
            raise RigError(f"there is no port {port!r} now; the ports are {', '.join(self.ports)}")
        kind = port.rstrip("0123456789")
        index = int(port.removeprefix(kind)) - 1
        if kind == "jack":
            self._busy_until_ms = max(self._busy_until_ms, self.pico.send(IN_PINS[index], data) / 1000)
        elif index < self._status.cables:
            self.pico.send("midi", packets(data, index))
        else:
            self._bridge.send(index, data)

    def settle(self, quiet_ms: float = _QUIET_MS) -> None:
        """Run until all is in, the bridge is connected, the loop is idle and the outputs are quiet."""
        if not self._powered:
            return
        moved_ms, backlog = self._now_ms, 0
        self._keep_busy()
        with self.pico.dozing():
            while True:
                self._step(_STEP_MS)
                if backlog != (backlog := self._status.unsent + self._bridge.backlog):
                    moved_ms = self._now_ms
                if (backlog and not self._script_ended) or self._is_connecting():
                    self._keep_busy()
                quiet = self._now_ms >= self._busy_until_ms + quiet_ms
                if quiet and self._is_idle(max(quiet_ms, _STEADY_MS)):
                    return
                if self._busy_until_ms > self._now_ms:
                    moved_ms = self._now_ms  # a jack is still being played
                if self._now_ms > moved_ms + _PATIENCE_MS:
                    raise RigError(f"the board does not settle. The console says:\n{self._console}")

    def finish_starting(self) -> None:
        if not self._status.steady_ms or self._is_connecting():
            self.settle()

    def wait(self, duration_ms: float) -> None:
        if not self._powered:
            return
        end_ms = self._now_ms + duration_ms
        with self.pico.dozing():
            while self._now_ms < end_ms - 1e-3:
                self._step(min(_WAIT_STEP_MS, end_ms - self._now_ms))

    def type(self, text: str) -> None:
        self._check_power()
        self.pico.send("console", text.encode(errors="surrogatepass"))
        self.settle(_CONSOLE_QUIET_MS)

    def save(self, name: str, text: str | bytes, board: int = 1) -> None:
        """Save a file as a host would, and run until it has taken effect."""
        _check_board(board)
        self._check_power()
        name = name.removeprefix("/")
        if self._separate_ports and name == "settings.toml" and isinstance(text, str):
            text = with_separate_ports(text)
        seen = len(self._console)
        self.pico.save({name: text})
        end_ms = self.pico.us / 1000 + _RELOAD_MS
        with self.pico.dozing():
            while _STARTED not in self._console[seen:] and self._now_ms < end_ms:
                self._step(_STEP_MS)
        self.settle()

    def run_bridge(self, running: bool) -> None:
        if self._is_bridged() and not running:
            self.pico.send("data", self._bridge.goodbye())
        self._wants_bridge = running
        self._bridge = self._bridge if running and self._bridge.cables else Bridge()
        self.settle()

    def plug_usb(self, plugged: bool) -> None:
        """The board keeps its power."""
        if plugged != self._host:
            self._host, self._bridge = plugged, Bridge()
            self.pico.plug(plugged)
            self._status = self.pico.status
        self.settle()

    def power(self, on: bool, board: int | None = None) -> None:
        _check_board(board)
        was_on, self._powered = self._powered, on
        if on and not was_on:
            self.pico.power_cycle(self._host)
            self._status = self.pico.status
            self._bridge, self._script_ended = Bridge(), False
        self.settle()

    def power_cycle(self, board: int | None = None) -> None:
        self.power(False, board)
        self.power(True, board)

    def take_bytes(self) -> dict[str, bytes]:
        out, self._out = self._out, defaultdict(bytes)
        return dict(out)

    def take_console(self) -> str:
        text, self._console = self._console, ""
        return text

    def snapshot(self, keep_output: bool = False) -> Callable[[], None]:
        """Returns a function that brings the board and the bridge back to this moment."""
        restore_board, bridge = self.pico.snapshot(), self._bridge.copy()
        switches = self._host, self._wants_bridge, self._powered, self._script_ended
        out, console = (dict(self._out), self._console) if keep_output else ({}, "")

        def restore() -> None:
            restore_board()
            self._host, self._wants_bridge, self._powered, self._script_ended = switches
            self._bridge, self._status, self.resets = bridge.copy(), self.pico.status, []
            self._out, self._console, self._console_tail = defaultdict(bytes, out), console, ""
            self._busy_until_ms = self._now_ms

        return restore

    @property
    def _now_ms(self) -> float:
        return self._status.us / 1000

    def _check_power(self) -> None:
        if not self._powered:
            raise RigError("the board is switched off")

    def _is_bridged(self) -> bool:
        return self._wants_bridge and self._status.cables == 1 and "data" in self._status.channels

    def _is_connecting(self) -> bool:
        """Whether the host has yet to see the board, or the board to answer the bridge."""
        awaited = not self._status.channels or (self._is_bridged() and not self._bridge.cables)
        return self._host and awaited and not self._script_ended and self._status.steady_ms < _CONNECTING_MS

    def _is_idle(self, ms: float) -> bool:
        """Whether the loop has neither stalled nor worked on a change for this long."""
        quiet_ms = min(self._status.steady_ms, self._now_ms - self._busy_until_ms)
        calm = self._status.calm_ms >= ms or quiet_ms > _LONGEST_CHANGE_MS
        return self._script_ended or (self._status.steady_ms >= ms and calm)

    def _keep_busy(self) -> None:
        self._busy_until_ms = max(self._busy_until_ms, self._now_ms)

    def _step(self, ms: float) -> None:
        if self._is_bridged() and (frames := self._bridge.outgoing(self._now_ms)):
            self.pico.send("data", frames)
        output, self._status = self.pico.step(ms)
        arrived = [(port, joined(pieces)) for port, pieces in by_cable(output.midi).items()]
        arrived += [(f"jack{at}", joined(output.jacks.get(pin, []))) for at, pin in enumerate(OUT_PINS, 1)]
        if self._is_bridged() and output.data:
            arrived += [(f"cable{cable + 1}", data) for cable, data in self._bridge.receive(output.data)]
        if output.resets:
            self.resets += output.resets
            self._bridge, self._script_ended = Bridge(), False
        if output.console:
            self._note_console(output.console)
        for port, data in arrived:
            if data:
                if _is_music(self._out[port][-1:], data):
                    self._keep_busy()
                self._out[port] += data

    def _note_console(self, text: str) -> None:
        self._keep_busy()
        self._console += text
        recent = self._console_tail + text
        for found in re.finditer(f"{_STARTED}|{_ENDED}", recent):
            if found.end() > len(self._console_tail):
                self._script_ended, self._bridge = found[0] == _ENDED, Bridge()
        self._console_tail = recent[-len(_ENDED) :]


def _check_board(board: int | None) -> None:
    if board not in (None, 1):
        raise RigError(f"there is no board {board}: the emulator runs one board here")


def _is_music(before: bytes, data: bytes) -> bool:
    """Whether there is more in it than clock and time code, which never end."""
    return any(
        byte != _CLOCK and _QUARTER_FRAME not in (previous, byte)
        for previous, byte in zip((before or b"\0") + data, data, strict=False)
    )
