"""An open serial port whose reads and writes never keep the caller waiting."""

import contextlib
import queue
import threading
from collections.abc import Callable

import serial

_PARTING_S = 0.5


class SerialLine:
    """`on_data` is called from another thread. Once the port fails, `broken` is set and stays so."""

    def __init__(self, port: serial.Serial, on_data: Callable[[bytes], None]) -> None:
        self.broken = False
        self._port = port
        self._on_data = on_data
        self._unwritten: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._closing = False
        self._reader = threading.Thread(target=self._guard, args=[self._read], daemon=True)
        self._writer = threading.Thread(target=self._guard, args=[self._write], daemon=True)
        self._reader.start()
        self._writer.start()

    def write(self, data: bytes) -> None:
        if data:
            self._unwritten.put(data)

    def close(self) -> None:
        """Write what waits, if the board takes it, and close the port."""
        self._unwritten.put(None)
        self._writer.join(_PARTING_S)
        self._closing = True
        with contextlib.suppress(Exception):  # see `_guard`
            self._port.cancel_read()
            self._port.cancel_write()
            if self._writer.is_alive():
                self._port.reset_output_buffer()  # or closing waits for the board to read it
        self._reader.join(_PARTING_S)
        self._writer.join(_PARTING_S)
        with contextlib.suppress(OSError):
            self._port.close()

    def _guard(self, work: Callable[[], None]) -> None:
        try:
            work()
        except Exception:  # a port that is unplugged raises OSError, termios.error or TypeError
            self.broken = True

    def _read(self) -> None:
        while not self._closing:
            if data := self._port.read(self._port.in_waiting or 1):
                self._on_data(data + self._port.read(self._port.in_waiting))

    def _write(self) -> None:
        while not self._closing and (data := self._unwritten.get()) is not None:
            self._port.write(data)
