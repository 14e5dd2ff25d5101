"""The cables round the boards: instruments on the jacks, and the bus between the boards."""

from collections.abc import Callable
from functools import partial

from circuitklik.sim.board import Board
from circuitklik.sim.hardware.wire import MIDI_BAUD, Transmitter, Wire, can_receive
from circuitklik.sim.layout import MOST_PORTS, Layout, read_layout


class Wiring:
    """It is wired again whenever code.py starts, as the settings may have moved the pins."""

    def __init__(self, boards: list[Board], deliver: Callable[[str, bytes], None]) -> None:
        self.cables = 0
        self.jacks: dict[str, tuple[Board, int | None]] = {}
        # By the numbers, from 1, of the sending and the receiving board.
        self.wires: dict[tuple[int, int], Wire] = {}
        self._boards = boards
        self._deliver = deliver
        self._instruments: dict[str, Transmitter] = {}
        self._layouts = [_layout_of(board) for board in boards]
        for index, board in enumerate(boards):
            board.on_start = partial(self._follow_settings, index)
            if index:
                self.wires[1, index + 1] = Wire(partial(self._reach_bus_input, index, 0))
                self.wires[index + 1, 1] = Wire(partial(self._reach_bus_input, 0, index - 1))
        self._connect()

    @property
    def backlog(self) -> int:
        return sum(len(instrument.queue) for instrument in self._instruments.values())

    def play(self, jack: str, data: bytes) -> None:
        if jack not in self._instruments:
            timeline = self._boards[0].timeline
            self._instruments[jack] = Transmitter(timeline, MIDI_BAUD, partial(self._enter_jack, jack))
        self._instruments[jack].send(data)

    def _follow_settings(self, index: int) -> None:
        self._layouts[index] = _layout_of(self._boards[index])
        self._connect()

    def _connect(self) -> None:
        self.jacks.clear()
        self.cables = self._layouts[0].cables
        per_board = len(self._layouts[0].inputs)
        for index, (board, layout) in enumerate(zip(self._boards, self._layouts, strict=True)):
            board.listeners.clear()
            numbers = range(index * per_board + 1, min((index + 1) * per_board, MOST_PORTS) + 1)
            for number, pin_in, pin_out in zip(numbers, layout.inputs, layout.outputs, strict=False):
                self.jacks[f"jack{number}"] = board, pin_in
                # Where two jacks name one pin, the first has it.
                if pin_out is not None and not board.listeners[pin_out]:
                    board.listeners[pin_out].append(partial(self._leave_jack, f"jack{number}"))
            for (sender, _), wire in self.wires.items():
                if sender == index + 1 and layout.bus_output is not None:
                    board.listeners[layout.bus_output].append(wire.carry)

    def _enter_jack(self, jack: str, byte: int, baud: int) -> None:
        board, pin = self.jacks.get(jack, (None, None))
        if board and pin is not None:
            board.receive(pin, byte, baud)

    def _leave_jack(self, jack: str, byte: int, baud: int) -> None:
        if can_receive(baud, MIDI_BAUD):
            self._deliver(jack, bytes([byte]))

    def _reach_bus_input(self, index: int, position: int, byte: int, baud: int) -> None:
        pins = self._layouts[index].bus_inputs
        if position < len(pins) and (pin := pins[position]) is not None:
            self._boards[index].receive(pin, byte, baud)


def _layout_of(board: Board) -> Layout:
    files = board.files
    return read_layout(files.read("settings.toml") if files.is_file("settings.toml") else b"")
