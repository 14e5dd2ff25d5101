"""The USB serial console, read and written without ever waiting."""

from klik import console
from klik.engine.jobs import Job

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from usb_cdc import Serial


class Terminal(Job):
    def __init__(self, serial: "Serial | None", on_enter: "Callable[[], None]") -> None:
        super().__init__()
        self._on_enter = on_enter
        self.reader: Job | None = None  # the menu, which is woken to read for itself
        self.paused = False  # the menu is being loaded, and what is typed is for it
        self._key = bytearray(1)
        self._serial = serial
        if self._serial:
            self._serial.timeout = self._serial.write_timeout = 0

    def key(self) -> int:
        """The next byte typed, or -1."""
        if self._serial and self._serial.in_waiting and self._serial.readinto(self._key):
            return self._key[0]
        return -1

    def poll(self, now: int) -> None:
        if self.reader:
            self.reader.busy = True
        while not (self.reader or self.paused) and (key := self.key()) >= 0:
            if key == 10 or key == 13:
                self._on_enter()
        if console.lines:
            self.step(now)

    def step(self, now: int) -> None:
        lines = console.lines
        written = 0
        if lines and self._serial and self._serial.connected:
            written = self._serial.write(lines[0]) or 0
            if written == len(lines[0]):
                lines.pop(0)
            elif written:
                lines[0] = lines[0][written:]
        self.busy = written > 0
