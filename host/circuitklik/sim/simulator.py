"""A board or a stack of boards, with a host, a bridge, a terminal and an instrument on every jack."""

import codecs
import math
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import NamedTuple, Self

from circuitklik.board.kinds import KINDS, BoardName
from circuitklik.board.pins import PINS
from circuitklik.errors import KlikError
from circuitklik.sim.board import Board, State
from circuitklik.sim.bridge import Bridge
from circuitklik.sim.hardware.files import CAPACITY, Files, read_drive
from circuitklik.sim.hardware.usb import SerialPort
from circuitklik.sim.interpreter import Model
from circuitklik.sim.layout import MOST_BOARDS, with_bus_on
from circuitklik.sim.runtime.timeline import MS, SECOND, Timeline
from circuitklik.sim.wiring import Wiring

CTRL_C = "\x03"
_SETTINGS = "settings.toml"
_QUIET_MS = 20
# How long to wait for an input that the board does not take, or for an output that never ends.
_LONGEST_WAIT_US = 30 * SECOND
# A bridge or another board greets a firmware that has just started within this time.
_GREETING_US = 600 * MS
_CONNECTING_MS = 3000
_READING_MS = 1000  # a firmware that reads no key for this long has no use for them
_DEBOUNCING_MS = 50
_ROUND_MS = 100  # in which the firmware has looked at everything
_CLOCK, _QUARTER_FRAME = 0xF8, 0xF1


class Output(NamedTuple):
    """Bytes that left a port, and when the last of them had arrived at the far end."""

    time_ms: float
    port: str
    data: bytes


class Simulator:
    """Starts booted. It must be made and used in one thread.

    `board` is "pico" or "pico2". `files` are laid over the drive, and `models` over the built-in modules.
    With `bridge` off, `board.usb.data` is free for raw use.
    """

    def __init__(
        self,
        drive: Path | None = None,
        *,
        board: str = BoardName.PICO2,
        boards: int = 1,
        files: Mapping[str, str | bytes] | None = None,
        models: Mapping[str, Model] | None = None,
        bridge: bool = True,
        nvm: bool = True,
    ) -> None:
        if not 1 <= boards <= MOST_BOARDS:
            raise KlikError(f"a stack has 1 to {MOST_BOARDS} boards, not {boards}")
        if board not in KINDS:
            raise KlikError(f"there is no board {board!r}; the boards are {' and '.join(KINDS)}")
        self._kind = KINDS[board]
        self.boards: list[Board] = []
        self._drive = read_drive(drive) | {name: _encoded(text) for name, text in (files or {}).items()}
        self._models = models or {}
        self._board_count = boards
        self._has_bridge = bridge
        self._has_nvm = nvm
        self.start_afresh()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    def close(self) -> None:
        for board in self.boards:
            board.power_off()

    @property
    def board(self) -> Board:
        """The one that the host is plugged into."""
        return self.boards[0]

    @property
    def now_ms(self) -> float:
        return self.timeline.now / MS

    @property
    def ports(self) -> list[str]:
        cables = len(self.board.usb.ports.names) or max(self.wiring.cables, self.bridge.cables)
        return [*self.wiring.jacks, *(f"cable{number + 1}" for number in range(cables))]

    def start_afresh(self) -> None:
        """The drive as given, blank flash, all connected."""
        self.close()
        self.timeline = Timeline()
        self.boards = [self._new_board(index) for index in range(self._board_count)]
        self.wiring = Wiring(self.boards, self._note_output)
        self._outputs: list[Output] = []
        self._console = ""
        self._console_decoder = codecs.getincrementaldecoder("utf-8")(errors="replace")
        self._last_byte: dict[str, int] = {}
        self._last_output = self._last_music = self._last_play = 0
        self._starts = [0] * self._board_count
        usb = self.board.usb
        usb.plug(True)
        usb.console.is_open = True
        usb.console.on_receive = self._note_console
        usb.midi.on_receive = partial(self._note_output, "cable1")
        usb.ports.on_receive = self._note_packets
        self.bridge = Bridge(usb, lambda cable, data: self._note_output(f"cable{cable + 1}", data))
        if self._has_bridge:
            self.bridge.start()
        self.power(True)

    def check_port(self, port: str) -> None:
        if port not in self.ports:
            raise KlikError(f"there is no port {port!r}; the ports are {', '.join(self.ports)}")

    def play(self, port: str, data: bytes, after_ms: float = 0) -> None:
        """Have `data` start into a port, now or later. No time passes: follow with `settle` or `wait`."""
        self.check_port(port)
        delay = round(after_ms * MS)
        self._last_play = max(self._last_play, self.timeline.now + delay)
        self.timeline.after(delay, partial(self._enter, port, data))

    def wait(self, duration_ms: float) -> None:
        self.timeline.run(round(duration_ms * MS))

    def wait_until(self, condition: Callable[[], object], most_ms: float = 10_000) -> bool:
        end = self.now_ms + most_ms
        while not (met := bool(condition())) and self.now_ms < end:
            self.timeline.run(MS)
        return met

    def settle(self, quiet_ms: int = _QUIET_MS) -> None:
        """Run until all that was played is in, no board is starting, and outputs and console are quiet."""
        self._await_inputs()
        self._await_quiet(quiet_ms)
        if self.board.has_text_to_print:
            self.wait_until(lambda: not self.board.has_text_to_print, _ROUND_MS)
            self._await_quiet(quiet_ms)
        if self._starts != [board.starts for board in self.boards]:
            self.timeline.run(_GREETING_US)
            self._await_bridge()
            self._await_quiet()
            self._starts = [board.starts for board in self.boards]

    def finish_starting(self) -> None:
        """Run on only if the first board has reset or reloaded since the last `settle`."""
        if self.board.state is State.BOOTING or self._starts[0] != self.board.starts:
            self.settle()

    def take_outputs(self) -> list[Output]:
        outputs, self._outputs = self._outputs, []
        return outputs

    def take_bytes(self) -> dict[str, bytes]:
        """What has left each port since the last take."""
        chunks: dict[str, list[bytes]] = {}
        for output in self.take_outputs():
            chunks.setdefault(output.port, []).append(output.data)
        return {port: b"".join(data) for port, data in chunks.items()}

    def take_console(self) -> str:
        text, self._console = self._console, ""
        return text

    def type(self, text: str) -> None:
        self.board.type(_encoded(text))
        console = self.board.usb.console
        if CTRL_C in text:
            self.wait_until(lambda: not self._runs_on(console))
        while (unread := len(console.to_board)) and self.wait_until(
            lambda: len(console.to_board) < unread, _READING_MS
        ):
            pass
        self.settle()

    def save(self, name: str, text: str | bytes, board: int = 1) -> None:
        """Save a file as a host would, and run until it has taken effect."""
        data = _encoded(text)
        if len(data) > CAPACITY:
            raise KlikError(f"cannot save {name!r}: it is larger than a Pico's drive")
        target = self._numbered(board)
        if self._board_count > 1 and name.lstrip("./").lower() == _SETTINGS:
            data = with_bus_on(data, board - 1)
        target.save(name, data)
        self.settle()

    def switch(self, pin: str, closed: bool, board: int = 1) -> None:
        """Close or open a switch from a pin such as "GP15" to ground, and run until it has taken effect."""
        if pin not in PINS:
            raise KlikError(f'there is no pin {pin!r}; the pins are "GP0" to "GP28"')
        target = self._numbered(board)
        target.set_switch(PINS[pin].number, closed)
        self.wait(_DEBOUNCING_MS)
        self.wait_until(lambda: not (target.chip and target.chip.has_unread_input()), _ROUND_MS)
        self.settle()

    def plug_usb(self, plugged: bool) -> None:
        self.board.usb.plug(plugged)
        self.timeline.run(_GREETING_US if plugged else 0)
        self._await_bridge()
        self.settle()

    def run_bridge(self, running: bool) -> None:
        if running:
            self.bridge.start()
            self._await_bridge()
        else:
            self.bridge.stop()
        self.settle()

    def power(self, on: bool, board: int | None = None) -> None:
        """Switch one board (from 1) or all of them, with no warning."""
        for each in self.boards if board is None else [self._numbered(board)]:
            if on:
                each.power_on()
            else:
                each.power_off()
        self.settle()

    def power_cycle(self, board: int | None = None) -> None:
        self.power(False, board)
        self.power(True, board)

    def _new_board(self, index: int) -> Board:
        files = Files(self._drive)
        if self._board_count > 1:
            files.write(
                _SETTINGS, with_bus_on(files.read(_SETTINGS) if files.is_file(_SETTINGS) else b"", index)
            )
        return Board(self.timeline, self._kind, files, self._models, self._has_nvm)

    def _numbered(self, board: int) -> Board:
        if not 1 <= board <= len(self.boards):
            raise KlikError(f"there is no board {board}; the boards are 1 to {len(self.boards)}")
        return self.boards[board - 1]

    def _runs_on(self, port: SerialPort) -> bool:
        return port.connected and self.board.state is State.RUNNING

    def _enter(self, port: str, data: bytes) -> None:
        if port.startswith("cable") and self.board.usb.ports.names:
            self.board.usb.ports.write(int(port.removeprefix("cable")) - 1, data)
        elif port == "cable1":
            self.board.usb.midi.write(data)
        elif port.startswith("cable"):
            self.bridge.send(int(port.removeprefix("cable")) - 1, data)
        else:
            self.wiring.play(port, data)

    def _await_inputs(self) -> None:
        timeline = self.timeline
        timeline.run(max(0, self._last_play - timeline.now))
        least, moved_at = math.inf, timeline.now
        ends = self.board.usb.midi, self.board.usb.ports
        while waiting := self.wiring.backlog + self.bridge.backlog + sum(len(end.to_board) for end in ends):
            if waiting < least:
                least, moved_at = waiting, timeline.now
            elif timeline.now - moved_at > _LONGEST_WAIT_US:
                return
            timeline.run(MS)

    def _await_bridge(self) -> None:
        """The firmware imports its end of the link when it is first called, and slowly if it is busy."""
        if self.bridge.running and self.wiring.cables > 1 and not self.board.usb.ports.names:
            self.wait_until(
                lambda: self.bridge.cables or not self._runs_on(self.board.usb.data), _CONNECTING_MS
            )

    def _await_quiet(self, quiet_ms: int = _QUIET_MS) -> None:
        """A clock never ends, so its bytes count only while they come back to back."""
        timeline = self.timeline
        began = changing = timeline.now
        changes = [board.changed_at for board in self.boards]
        while timeline.now - began < _LONGEST_WAIT_US:
            if changes != (changes := [board.changed_at for board in self.boards]):
                changing = timeline.now
            busy = max(changing, self._last_music, *(board.last_stall for board in self.boards))
            remaining = max(busy + quiet_ms * MS, self._last_output + MS) - timeline.now
            if remaining <= 0:
                return
            timeline.run(remaining)

    def _note_output(self, port: str, data: bytes) -> None:
        now = self._last_output = self.timeline.now
        self._outputs.append(Output(now / MS, port, data))
        previous = self._last_byte.get(port)
        for byte in data:
            if byte != _CLOCK:
                if _QUARTER_FRAME not in (previous, byte):
                    self._last_music = now
                previous = self._last_byte[port] = byte

    def _note_packets(self, packets: bytes) -> None:
        for cable, data in self.board.usb.ports.by_cable(packets):
            self._note_output(f"cable{cable + 1}", data)

    def _note_console(self, data: bytes) -> None:
        self._last_music = self.timeline.now
        self._console += self._console_decoder.decode(data)


def _encoded(text: str | bytes) -> bytes:
    return text if isinstance(text, bytes) else text.encode(errors="surrogatepass")
