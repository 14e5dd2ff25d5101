"""Stacked boards. The master sends to all followers on one line; each answers on a line of its own."""

from micropython import const

from klik.ports import pins
from klik.ports.frames import FRAME, FrameWriter
from klik.ports.panel import Panel
from klik.ports.pio import sender

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.settings.model import Settings

BAUD = const(1_000_000)
_CHUNK_FRAMES = const(16)  # in one transfer


def start(panel: Panel, settings: "Settings") -> None:
    """Add the master's remote jacks, or a follower's ends of its own."""
    if settings.is_follower:
        from klik.ports.follower import Follower

        panel.drivers.append(Follower(panel, settings))
    else:
        from klik.ports.master import Master

        panel.drivers.append(Master(panel, settings))


class Line:
    """The output pin, and the frames that wait for it."""

    def __init__(self, pin: str, frames: int) -> None:
        chunk = _CHUNK_FRAMES * FRAME
        count = frames // _CHUNK_FRAMES + 1
        self._machine = sender(pins.find(pin), BAUD)
        self._sending = bytearray(chunk)  # it keeps its room when it shrinks
        self._started = False
        self.writer = FrameWriter(count * _CHUNK_FRAMES, self._write)
        whole = memoryview(self.writer.buffer)
        self._chunks = [whole[at * chunk : (at + 1) * chunk] for at in range(count)]

    def _write(self, buffer: bytearray, start: int, count: int) -> int:
        sending, chunk = self._sending, _CHUNK_FRAMES * FRAME
        if self._started and self._machine.writing:
            return 0
        if count > chunk:
            count = chunk
        sending[:] = self._chunks[start // chunk]
        sending[count:] = b""
        self._machine.background_write(sending)
        self._started = True
        return count
