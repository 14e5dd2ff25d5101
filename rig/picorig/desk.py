"""The emulated Pico with a host, a bridge, a terminal and an instrument on every jack.

It has the simulator's methods, so the simulator's line protocol and recorded cases play on it.
"""

import re
from collections import defaultdict
from collections.abc import Callable
from typing import Any, TypeVar

from circuitklik.link import Link
from picorig.firmware import IN_PINS, OUT_PINS
from picorig.messages import joined, packets, unpacked
from picorig.pico import Pico, RigError

_Result = TypeVar("_Result")

_STEP_MS = 4
_DOZE_STEP_MS = 100
_QUIET_MS = 20
_STEADY_MS = 60  # the firmware rests after an import, before the next
_CONSOLE_QUIET_MS = 150
_RELOAD_MS = 3000
_PATIENCE_MS = 30_000
_BROKEN = re.compile(r"Fault in .*\n|Traceback(?s:.*)Code done running|memory for the bridge")
_CLOCK, _QUARTER_FRAME = 0xF8, 0xF1


class Desk:
    def __init__(self, pico: Pico, host: bool = True, bridge: bool = True) -> None:
        self.pico = pico
        self.resets: list[str] = []
        self._host, self._bridged = host, host and bridge
        self._out: dict[str, bytes] = defaultdict(bytes)
        self._console = ""
        self._now_ms = self._busy_until_ms = pico.us / 1000
        self._start_link()
        self.settle()

    def play(self, port: str, data: bytes) -> None:
        kind = port.rstrip("0123456789")
        index = int(port.removeprefix(kind)) - 1
        if kind == "jack":
            self._busy_until_ms = max(self._busy_until_ms, self.pico.send(IN_PINS[index], data) / 1000)
        elif index:
            self._on_link(Link.send, index, data)
        else:
            self.pico.send("midi", packets(data))

    def settle(self, quiet_ms: float = _QUIET_MS) -> None:
        """Run until all is in, the bridge is connected, the loop is going round and the outputs are quiet."""
        began_ms, steady_ms = self._now_ms, max(quiet_ms, _STEADY_MS)
        self._keep_busy()
        while self._now_ms < self._busy_until_ms + quiet_ms or self.pico.steady_ms < steady_ms:
            self._step(_STEP_MS, self.pico.run)
            unsent = self.pico.unsent or any(map(self._link.backlog, self._link.carried))
            if unsent or (self._bridged and not self._link.cables):
                self._keep_busy()
            if self._now_ms > began_ms + _PATIENCE_MS or _BROKEN.search(self._console):
                raise RigError(f"the board does not settle. The console says:\n{self._console}")

    def finish_starting(self) -> None:
        if not self.pico.steady_ms:
            self.settle()

    def wait(self, duration_ms: float) -> None:
        """Once a whole step has brought no output, the rest passes with the processor slowed."""
        end_ms = self._now_ms + duration_ms
        advance = self.pico.run
        while self._now_ms < end_ms:
            silent = not self._step(min(_DOZE_STEP_MS, end_ms - self._now_ms), advance)
            far_to_go = end_ms - self._now_ms > 2 * _DOZE_STEP_MS
            advance = self.pico.doze if silent and far_to_go else self.pico.run

    def type(self, text: str) -> None:
        self.pico.send("console", text.encode())
        self.settle(_CONSOLE_QUIET_MS)

    def save(self, name: str, text: str | bytes, _board: int = 1) -> None:
        self.pico.save({name: text})
        self._now_ms = self.pico.us / 1000
        end_ms = self._now_ms + _RELOAD_MS
        seen = len(self._console)
        while "code.py output" not in self._console[seen:] and self._now_ms < end_ms:
            self._step(_STEP_MS, self.pico.run)
        self.settle()

    def run_bridge(self, running: bool) -> None:
        if self._bridged and not running:
            self.pico.send("data", self._on_link(Link.goodbye))
        self._bridged = running
        self.settle()

    def plug_usb(self, plugged: bool) -> None:
        """Move the cable between the host and a charger, which cuts the power."""
        self._host = self._bridged = plugged
        self.power_cycle()

    def power_cycle(self, _board: int | None = None) -> None:
        self.pico.power_cycle(self._host)
        self._start_link()
        self.settle()

    def take_bytes(self) -> dict[str, bytes]:
        out, self._out = self._out, defaultdict(bytes)
        return dict(out)

    def take_console(self) -> str:
        text, self._console = self._console, ""
        return text

    def snapshot(self) -> Callable[[], None]:
        """Returns a function that brings the board and the bridge back to this moment."""
        restore_board = self.pico.snapshot()
        host, bridged, history = self._host, self._bridged, self._link_history[:]

        def restore() -> None:
            restore_board()
            self._host, self._bridged, self.resets = host, bridged, []
            self._now_ms = self._busy_until_ms = self.pico.us / 1000
            self.take_bytes()
            self.take_console()
            # A link holds a generator, which cannot be copied; the same calls make the same link.
            self._start_link()
            for method, arguments in history:
                self._on_link(method, *arguments)

        return restore

    def _start_link(self) -> None:
        self._link = Link()
        self._link_history: list[tuple[Callable[..., object], tuple[object, ...]]] = []

    def _on_link(self, method: Callable[..., _Result], *arguments: Any) -> _Result:
        self._link_history.append((method, arguments))
        return method(self._link, *arguments)

    def _keep_busy(self) -> None:
        self._busy_until_ms = max(self._busy_until_ms, self._now_ms)

    def _step(self, ms: float, advance: Callable[[float], None]) -> bool:
        """Returns whether any MIDI came out."""
        if self._bridged and (frames := self._on_link(Link.outgoing, self._now_ms)):
            self.pico.send("data", frames)
        advance(ms)
        self._now_ms = self.pico.us / 1000  # a flash write can outlast the step
        output = self.pico.take()
        arrived = [("cable1", joined(unpacked(output.midi)))]
        arrived += [(f"jack{at}", joined(output.jacks.get(pin, []))) for at, pin in enumerate(OUT_PINS, 1)]
        if self._bridged and output.data:
            arrived += [
                (f"cable{cable + 1}", data) for cable, data in self._on_link(Link.receive, output.data)
            ]
        if output.resets:
            self.resets += output.resets
            self._start_link()
        self._console += output.console
        if output.console:
            self._keep_busy()
        arrived = [(port, data) for port, data in arrived if data]
        for port, data in arrived:
            if _is_music(self._out[port][-1:], data):
                self._keep_busy()
            self._out[port] += data
        return bool(arrived)


def _is_music(before: bytes, data: bytes) -> bool:
    """Whether there is more in it than clock and time code, which never end."""
    return any(
        byte != _CLOCK and _QUARTER_FRAME not in (previous, byte)
        for previous, byte in zip((before or b"\0") + data, data, strict=False)
    )
