"""Short sysex messages for pipes: those that a pipe sends, and those that it reads."""

from micropython import const

from klik.engine.ports.sender import alone
from klik.midi import SYSEX_END, SYSEX_START, TIMING_CLOCK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    from klik.engine.ports.backlog import OpenSysex
    from klik.engine.slots.playing_pipe import PlayingPipe
    from klik.pipe import Send

LONGEST = const(64)  # bytes, with F0 and F7
_RING = const(256)


class SysexWriter:
    """Keeps a copy of each message until the message that caused it is through."""

    def __init__(self, pipe: "PlayingPipe") -> None:
        self._pipe = pipe
        self._ring = bytearray(_RING)
        self._start = self._count = 0
        self._event = pipe.add_callback(self._play)

    def send(self, message: "bytes | bytearray") -> None:
        length = len(message)
        if not (2 <= length <= LONGEST and message[0] == SYSEX_START and message[-1] == SYSEX_END):
            raise ValueError("a sysex starts with F0, ends with F7 and has at most %d bytes" % LONGEST)
        pipe = self._pipe
        if not pipe.scheduled:  # what lies in the ring was cancelled
            self._count = 0
        if self._count + length > _RING:
            pipe.dispatcher.hit_limit()
            return
        at = self._start + self._count
        for place in range(1, length):
            if message[place] > 0x7F and place < length - 1:
                raise ValueError("between F0 and F7, a sysex has only bytes from 00 to 7F")
            self._ring[(at + place - 1) % _RING] = message[place]
        if pipe.schedule.add(0, pipe, self._event):
            self._count += length - 1

    def _play(self) -> None:
        pipe = self._pipe
        pipe.dispatcher.play(pipe, pipe.after, SYSEX_START, 0, 0)
        while self._count:
            byte = self._ring[self._start]
            self._start = (self._start + 1) % _RING
            self._count -= 1
            if byte == SYSEX_END:
                break
            pipe.extend_sysex(alone(byte))
        pipe.close_sysex()


class SysexReader:
    """Takes a sysex from its sender as an output's backlog would, and shows it to a pipe at its end."""

    blocks = 0  # it never holds a sender back

    def __init__(self, pipe: "PlayingPipe") -> None:
        self._pipe = pipe
        self._buffer = bytearray(LONGEST)
        self._views = [memoryview(self._buffer)[:length] for length in range(LONGEST + 1)]
        self._length = 0  # while it is 0, a new sysex can be taken
        self._event = 0

    def show_to(self, read: "Callable[[memoryview], None]") -> None:
        self._event = self._pipe.add_callback(lambda: read(self._views[self._length]))

    def listen_before(self, handle: "Send") -> "Send":
        """What stands in a step for the pipe's handling of an F0."""

        def listen(status: int, first: int, second: int) -> None:
            self._pipe.traffic.sender.open_sysex(self, 0)  # type: ignore[arg-type]
            handle(status, first, second)

        return listen

    def open_sysex(self, sysex: "OpenSysex", spare: int) -> bool:
        if self._length and self._buffer[self._length - 1] != SYSEX_END:  # another sender's is under way
            return False
        self._buffer[0], self._length = SYSEX_START, 1
        return True

    def extend_sysex(self, sysex: "OpenSysex", part: "Iterable[int]", spare: int) -> bool:
        for byte in part:
            if self._length == LONGEST - 1:
                self._length = 0
                return False
            if byte < TIMING_CLOCK:
                self._buffer[self._length] = byte
                self._length += 1
        return True

    def close_sysex(self, sysex: "OpenSysex") -> None:
        self._buffer[self._length] = SYSEX_END
        self._length += 1
        self._pipe.schedule.add(0, self._pipe, self._event)

    def waits_for(self, sysex: "OpenSysex") -> bool:
        return False

    def count_drop(self) -> None:
        """A sysex that is too long to read is no loss."""
