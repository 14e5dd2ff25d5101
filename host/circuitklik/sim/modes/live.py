"""The simulator in real time, with its ports as MIDI ports of the system and its console on the terminal."""

import contextlib
import os
import queue
import sys
import threading
from collections.abc import Callable, Iterator
from functools import partial

from circuitklik.midi.system_ports import SystemPort, SystemPorts
from circuitklik.sim.board import State
from circuitklik.sim.modes.realtime import run_in_real_time
from circuitklik.sim.simulator import CTRL_C, Simulator


class LiveSimulator:
    def __init__(self, simulator: Simulator, system: SystemPorts, name: str, loopback: bool) -> None:
        self._simulator = simulator
        self._system = system
        self._name = name
        self._loopback = loopback
        self._ports: dict[str, SystemPort] = {}
        # The threads that read only queue work, as the simulator belongs to one thread.
        self._work: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
        self._stopping = False

    def run(self) -> None:
        """Run until `stop`."""
        self._offer_new_ports()
        with _keys_at_once():
            threading.Thread(target=self._read_keys, name="keys", daemon=True).start()
            print("Press Enter for the menu, or Ctrl-C to stop.", flush=True)
            run_in_real_time(self._simulator, self._exchange)
        self._simulator.type(CTRL_C)  # on which the firmware releases what sounds
        self._pass_on_outputs()

    def stop(self) -> None:
        """Any thread or signal handler may call this."""
        self._stopping = True

    def _exchange(self) -> bool:
        self._system.check()
        self._offer_new_ports()
        self._pass_on_outputs()
        if text := self._simulator.take_console():
            print(text.replace("\r\n", "\n"), end="", flush=True)
        for _ in range(self._work.qsize()):
            self._work.get()()
        if self._simulator.board.state is State.BOOTLOADER:
            print("\nThe simulator has no bootloader, so it ends here.", flush=True)
            self.stop()
        return not self._stopping

    def _pass_on_outputs(self) -> None:
        for port, data in self._simulator.take_bytes().items():
            if port in self._ports:
                self._ports[port].send(data)

    def _offer_new_ports(self) -> None:
        """A change of settings can add ports. None is taken away, so programs stay connected."""
        new = [port for port in self._simulator.ports if port not in self._ports]
        for port in new:
            on_message = partial(self._queue_message, port)
            self._ports[port] = self._system.offer(f"{self._name} {port}", on_message, self._loopback)
        if new:
            print(f"MIDI ports: {self._name} {', '.join(new)}.", flush=True)

    def _queue_message(self, port: str, message: bytes) -> None:
        self._work.put(partial(self._play, port, message))

    def _play(self, port: str, message: bytes) -> None:
        if port in self._simulator.ports:
            self._simulator.play(port, message)

    def _read_keys(self) -> None:
        while keys := _next_keys():
            self._work.put(partial(self._simulator.board.type, keys))


def _next_keys() -> bytes:
    """Empty at the end of the input. It is unbuffered, as a thread that waits in a buffer stops the exit."""
    if sys.stdin is None:
        return b""
    if sys.platform == "win32" and sys.stdin.isatty():
        import msvcrt

        return msvcrt.getwch().encode(errors="replace")
    try:
        return os.read(sys.stdin.fileno(), 256)
    except OSError:
        return b""


@contextlib.contextmanager
def _keys_at_once() -> Iterator[None]:
    """The menu takes single keys, and does its own echo."""
    if sys.platform == "win32" or sys.stdin is None or not sys.stdin.isatty():
        yield
        return
    import termios
    import tty

    before = termios.tcgetattr(sys.stdin)
    tty.setcbreak(sys.stdin)
    try:
        yield
    finally:
        termios.tcsetattr(sys.stdin, termios.TCSAFLUSH, before)
