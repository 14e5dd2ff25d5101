"""The delay that `klik bridge` adds, between a running JACK server and a pseudo-terminal.

To the board: from the moment a plain JACK client sees a note until its frame can be read.
From the board: from writing a frame until the bridge has handed the note to JACK.
"""

import io
import multiprocessing
import os
import random
import select
import statistics
import time
import tty
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import Any
from unittest.mock import patch

import rtmidi

from circuitklik.bridge.boards import Board
from circuitklik.bridge.bridge import Bridge
from circuitklik.midi.backend import BackendName
from circuitklik.midi.system_ports import SystemPort, SystemPorts
from klik.drivers.link.answerer import Answerer
from klik.drivers.link.frames import FrameWriter
from klik.drivers.link.link import frames_per_pass
from klik.drivers.link.stream import BURST, PortStream
from klik.engine.ports.fast_path import BUFFER
from klik.engine.ports.port import Ports

NOTES = 1000
NOTE = b"\x80\x3c\x00"


def run_bridge(path: str, stamps: Connection) -> None:
    send = SystemPort.send

    def stamped(port: SystemPort, data: bytes) -> None:
        send(port, data)
        stamps.send(time.monotonic())

    with patch.object(SystemPort, "send", stamped), SystemPorts(BackendName.JACK) as system:
        Bridge(Board(path), system, "Benchmark", lambda text: None).run()


class IdealBoard:
    """The firmware's end of the link, with three cables that lead nowhere."""

    def __init__(self) -> None:
        self.terminal, far_end = os.openpty()
        tty.setraw(far_end)
        self.path = os.ttyname(far_end)
        all_ports = Ports([], 3)
        ports = [all_ports.add(cable, can_wait=True) for cable in (1, 2, 3)]
        self.port = ports[0]
        self.link = Answerer(
            [PortStream(each.input, each.output, BUFFER) for each in ports],
            range(1, 4),
            0,
            lambda present: None,
        )
        self.read_at = self.written_at = 0.0
        self._writer = FrameWriter(frames_per_pass(3), self._write)

    def serve_until(self, done: Callable[[], object]) -> None:
        while not done():
            if select.select([self.terminal], [], [], 0.002)[0]:
                self.read_at = time.monotonic()
                self._take(io.BytesIO(os.read(self.terminal, 4096)))
            self.answer()

    def rest(self) -> None:
        end = time.monotonic() + random.uniform(0.002, 0.008)
        self.serve_until(lambda: time.monotonic() > end)

    def answer(self) -> None:
        self.link.work(self._writer)
        if self._writer.end:
            self._writer.flush()

    def _take(self, stream: io.BytesIO) -> None:
        read = self.link.reader(lambda buffer, _: stream.readinto(buffer))
        while not read(BURST):
            self.link.work(None)

    def _write(self, buffer: bytearray, start: int, count: int) -> int:
        self.written_at = time.monotonic()
        return os.write(self.terminal, buffer[start : start + count])


def index_of(client: Any, ending: str) -> list[int]:
    return [index for index, name in enumerate(client.get_ports()) if name.endswith(ending)]


def to_the_board(board: IdealBoard) -> list[float]:
    player, witness = rtmidi.MidiOut(rtmidi.API_UNIX_JACK), rtmidi.MidiIn(rtmidi.API_UNIX_JACK)
    board.serve_until(lambda: index_of(player, "Benchmark cable4"))
    player.open_port(index_of(player, "Benchmark cable2")[0], "player")
    witness.open_port(index_of(witness, ":player")[0])
    seen: list[float] = []
    witness.set_callback(lambda *_: seen.append(time.monotonic()))
    time.sleep(0.1)
    delays: list[float] = []
    for _ in range(NOTES):
        board.rest()
        player.send_message(NOTE)
        board.serve_until(lambda: min(board.port.input.heard // 3, len(seen)) > len(delays))
        delays.append(board.read_at - seen[len(delays)])
    return delays


def from_the_board(board: IdealBoard, stamps: Connection) -> list[float]:
    delays = []
    for _ in range(NOTES):
        board.rest()
        board.port.output.put(*NOTE)
        board.answer()
        delays.append(stamps.recv() - board.written_at)
    return delays


def main() -> None:
    board = IdealBoard()
    stamps, far_end = multiprocessing.Pipe(duplex=False)
    multiprocessing.Process(target=run_bridge, args=(board.path, far_end), daemon=True).start()
    for way, delays in ("to", to_the_board(board)), ("from", from_the_board(board, stamps)):
        centiles = statistics.quantiles(delays, n=100)
        print(f"{way} the board: median {centiles[49] * 1000:.2f} ms, 99% under {centiles[98] * 1000:.2f} ms")


if __name__ == "__main__":
    main()
