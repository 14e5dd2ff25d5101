"""Parses the rarer parts of a MIDI 1.0 stream: sysex and system common.

Realtime and channel messages are most of all traffic. `klik.engine.ports.fast_path` takes
those itself, and hands every other byte to this parser.
"""

from klik.midi import DATA_BYTES, SYSEX_END, SYSEX_START, TUNE_REQUEST
from klik.ticks import WRAP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    class Receiver(Protocol):
        def send(self, status: int, first: int, second: int) -> None: ...
        def on_sysex_start(self) -> None: ...
        def on_sysex_byte(self, byte: int) -> None: ...
        def on_sysex_end(self, complete: bool) -> None: ...


class Parser:
    def __init__(self, receiver: "Receiver") -> None:
        self.status = 0  # of the message that it is in, or the running status
        self.unfinished = 0  # bytes of a short message so far
        self.messages = 0
        self.malformed = 0  # bytes
        self._first = -1
        self._receiver = receiver

    def take_data(self, byte: int) -> None:
        status = self.status
        if status == SYSEX_START:
            self._receiver.on_sysex_byte(byte)
        elif not status:
            self.malformed = (self.malformed + 1) & WRAP
        elif DATA_BYTES[status] == 1:
            self._finish(byte, 0)
        elif self._first < 0:
            self._first = byte
            self.unfinished += 1
        else:
            self._finish(self._first, byte)

    def take_status(self, status: int, cut_off: int) -> None:
        """`cut_off` bytes of a channel message came just before it."""
        if status == SYSEX_END and self.status == SYSEX_START:
            self._end_sysex(True)
            return
        self.cut_short(cut_off)
        if status == SYSEX_START:
            self.status = status
            self._receiver.on_sysex_start()
        elif DATA_BYTES[status] or status == TUNE_REQUEST:
            self.status = status
            self.unfinished = 1
            if status == TUNE_REQUEST:
                self._finish(0, 0)
        else:
            self.malformed = (self.malformed + 1) & WRAP

    def cut_short(self, cut_off: int) -> None:
        """End whatever is under way, and count it as malformed along with so many more bytes."""
        if self.status == SYSEX_START:
            self._end_sysex(False)
            cut_off += 1
        self.malformed = (self.malformed + cut_off + self.unfinished) & WRAP
        self.status = self.unfinished = 0
        self._first = -1

    def _finish(self, first: int, second: int) -> None:
        status = self.status
        if status >= SYSEX_START:  # system messages have no running status
            self.status = 0
        self._first = -1
        self.unfinished = 0
        self.messages = (self.messages + 1) & WRAP
        self._receiver.send(status, first, second)

    def _end_sysex(self, complete: bool) -> None:
        self.status = 0
        self.messages = (self.messages + 1) & WRAP
        self._receiver.on_sysex_end(complete)
