"""Joins a board's further cables to MIDI ports of the system, for as long as it runs."""

import queue
import time
from collections.abc import Callable
from functools import partial

from circuitklik.bridge import boards
from circuitklik.bridge.boards import Board
from circuitklik.bridge.link import Link
from circuitklik.bridge.serial_line import SerialLine
from circuitklik.errors import KlikError
from circuitklik.midi.messages import Splitter
from circuitklik.midi.port_names import DEFAULT_DEVICE, cable_counts
from circuitklik.midi.system_ports import SystemPort, SystemPorts
from klik.midi import DATA_BYTES
from klik.midi.keys import NO_KEY, holds, is_release, key_of, release_of

_TICK_S = 0.05
_SEARCH_S = 0.25
_FIRST_ANSWER_S = 10  # a board that has just been plugged in is still starting
_LOOK_FOR_PORTS_S = 2
_NAGGING_S = 10
_MOST_BACKLOG = 16 * 2**20  # bytes for one cable: an hour and a half of a jack's time


class Bridge:
    """The ports outlast the board, so programs stay connected through a reset or an unplugging."""

    def __init__(
        self, board: Board, system: SystemPorts, name: str, say: Callable[[str], None], loopback: bool = False
    ) -> None:
        self._board = board
        self._system = system
        self._name = name
        self._say = say
        self._loopback = loopback
        # The threads that read only queue work; all of it is done in `run`.
        self._work: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
        self._cables: dict[int, _Cable] = {}
        self._link = Link(show_breaks=True)
        self._line: SerialLine | None = None
        self._carried = range(0)
        self._has_answered = self._stopping = False
        self._searched_at = self._started_at = self._looked_at = time.monotonic()
        self._nagged_at: dict[str, float] = {}

    def run(self) -> None:
        """Run until `stop`. Raises KlikError if the board cannot be reached at the start."""
        self._open()
        try:
            while not self._stopping:
                self._tend(time.monotonic())
                self._do_work()
        finally:
            self._close()

    def stop(self) -> None:
        """Any thread or signal handler may call this."""
        self._stopping = True

    def _do_work(self) -> None:
        try:
            self._work.get(timeout=_TICK_S)()
        except queue.Empty:
            return
        for _ in range(self._work.qsize()):
            self._work.get()()

    def _tend(self, now: float) -> None:
        self._system.check()
        if self._line and self._line.broken:
            self._close()
        if self._line:
            self._line.write(self._link.outgoing(now * 1000))
            self._on_serial(self._link, b"")  # the link may have given the board up
        elif now - self._searched_at > _SEARCH_S:
            self._searched_at = now
            self._search()
        self._note_presence()
        if self._link.was_garbled():
            self._nag("Bytes were lost between here and the board: check the USB cable.")
        if self._link.other_protocol:
            raise KlikError("The board has another version of the firmware: update it with `klik install`.")
        if self._link.carried:
            self._looked_at = now
        elif now - self._looked_at > _LOOK_FOR_PORTS_S:
            self._looked_at = now
            if reason := why_not_needed(self._system, self._board.product):
                self._say(reason)
                self.stop()
                return
        if not self._has_answered and now - self._started_at > _FIRST_ANSWER_S:
            raise KlikError(
                f"{self._board.port} does not answer: check that the board runs CircuitKlik, "
                "with `cables` above 1, and that this is its second serial port."
            )

    def _open(self) -> None:
        link = self._link = Link(show_breaks=True)
        port = boards.open_port(self._board)
        self._line = SerialLine(port, lambda data: self._work.put(partial(self._on_serial, link, data)))

    def _search(self) -> None:
        if board := boards.find_again(self._board):
            self._board = board
            try:
                self._open()
            except KlikError as error:
                if board.serial_number:  # else all that is known is that the port is not there
                    self._nag(str(error))

    def _close(self) -> None:
        if self._line:
            line, self._line = self._line, None
            line.write(self._link.goodbye())
            line.close()
        self._link = Link()
        for cable in self._cables.values():
            cable.release()

    def _note_presence(self) -> None:
        carried = self._link.carried
        if carried == self._carried:
            return
        self._has_answered = True
        for number in carried:
            if number not in self._cables:
                name, on_message = f"{self._name} cable{number + 1}", partial(self._queue_message, number)
                self._cables[number] = _Cable(self._system.offer(name, on_message, self._loopback))
                # One at a time: opening them all can take longer than the board waits for a greeting.
                self._work.put(self._note_presence)
                return
        self._carried = carried
        if not carried:
            self._say("The board has gone: waiting for it.")
            return
        last = f" to cable{carried.stop}" if len(carried) > 1 else ""
        self._say(f"Connected to {self._board.port}: {self._name} cable{carried.start + 1}{last}.")

    def _on_serial(self, link: Link, data: bytes) -> None:
        if link is self._link:
            arrived = link.receive(data)
            self._note_presence()
            for number, midi in arrived:
                if cable := self._cables.get(number):
                    cable.play(midi)

    def _queue_message(self, number: int, message: bytes) -> None:
        self._work.put(partial(self._on_message, number, message))

    def _on_message(self, number: int, message: bytes) -> None:
        if number not in self._link.carried:
            return  # played later, it would be stale
        if self._link.backlog(number) < _MOST_BACKLOG or is_release(*_three_bytes(message)):
            self._link.send(number, message)
        else:
            self._nag(f"cable{number + 1} is sent far more than the board can pass on: messages are dropped.")

    def _nag(self, text: str) -> None:
        now = time.monotonic()
        if now - self._nagged_at.get(text, -_NAGGING_S) >= _NAGGING_S:
            self._nagged_at[text] = now
            self._say(text)


def why_not_needed(system: SystemPorts, product: str | None) -> str:
    """Says so if every board of that name shows its cables as ports by itself; else it is empty."""
    product = product or DEFAULT_DEVICE
    counts = cable_counts(system.ports(product), product)
    if not counts or min(counts) == 1:
        return ""
    return f"No bridge is needed: {product} shows its {counts[0]} cables as MIDI ports by itself."


class _Cable:
    """A system port, and the keys that the board holds down on it."""

    def __init__(self, port: SystemPort) -> None:
        self._port = port
        self._splitter = Splitter()
        self._held: set[tuple[int, int]] = set()

    def play(self, data: bytes) -> None:
        """Empty bytes mean that something was lost."""
        if not data:
            self.release()
        for message in self._splitter.split(data):
            status, first, second = _three_bytes(message)
            if (key := key_of(status, first)) != NO_KEY:
                (self._held.add if holds(status, first, second) else self._held.discard)((status & 15, key))
            self._port.send(message)

    def release(self) -> None:
        self._splitter = Splitter()  # half a dump is worse than none
        for channel, key in sorted(self._held):
            message = (release_of(key) | channel << 16).to_bytes(3)
            self._port.send(message[: 1 + DATA_BYTES[message[0]]])
        self._held.clear()


def _three_bytes(message: bytes) -> bytes:
    return message[:3].ljust(3, b"\0")
