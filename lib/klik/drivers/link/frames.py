"""USB-MIDI event packets in frames for a serial line; docs/internals.md has the format.

    marker, number << 4 | code index, three bytes, count, check

The check is never the marker, so a frame that has lost a byte to the next one always fails.
"""

from micropython import const

from klik.midi import DATA_BYTES
from klik.midi.packets import SIZES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator

    Read = Callable[[memoryview, int], int | None]
    """Fills a buffer with up to so many bytes, and says how many; a negative answer means some were lost."""

FRAME = const(7)
TALLY = const(0)  # USB-MIDI reserves these two code indexes
GREETING = const(1)
MARKER = const(0xF4)
_PRIME = const(241)
_PAIR = const(2)
_SYSEX = const(4)
_SINGLE = const(15)


class FrameWriter:
    """Collects frames, and hands them to `write(buffer, start, count)`, which may take only a part."""

    def __init__(self, frames: int, write: "Callable[[bytearray, int, int], int | None]") -> None:
        self.end = 0
        self._start = 0
        self.buffer = bytearray(frames * FRAME)
        self._write = write

    def add(self, header: int, first: int, second: int, third: int, count: int) -> None:
        buffer, at = self.buffer, self.end
        buffer[at] = MARKER
        buffer[at + 1] = header
        buffer[at + 2] = first
        buffer[at + 3] = second
        buffer[at + 4] = third
        buffer[at + 5] = count
        buffer[at + 6] = (header + 3 * first + 7 * second + 19 * third + 53 * count + 1) % _PRIME
        self.end = at + FRAME

    def add_midi(self, number: int, data: bytearray, at: int, end: int, count: int) -> int:
        """Add the packet that starts at `data[at]`, and return where the next one starts.

        Bytes that fill no packet go singly or as a pair, so nothing waits for more that may never come.
        """
        first = data[at]
        second = data[at + 1] if at + 1 < end else 0xFF
        third = data[at + 2] if at + 2 < end else 0xFF
        if first < 0x80 or first == 0xF0:
            if second > 0x7F:
                code = _SYSEX + 2 if second == 0xF7 else _SINGLE
            elif third > 0x7F:
                code = _SYSEX + 3 if third == 0xF7 else _PAIR
            else:
                code = _SYSEX
        elif not DATA_BYTES[first]:
            code = _SINGLE if first > 0xF7 else _SYSEX + 1
        elif second > 0x7F or (third > 0x7F and DATA_BYTES[first] == 2):
            code = _SINGLE
        else:
            code = first >> 4 if first < 0xF0 else DATA_BYTES[first] + 1
        size = SIZES[code]
        self.add(number << 4 | code, first, second if size > 1 else 0, third if size > 2 else 0, count)
        return at + size

    def flush(self) -> None:
        self._start += self._write(self.buffer, self._start, self.end - self._start) or 0
        if self._start == self.end:
            self.clear()

    def clear(self) -> None:
        self._start = self.end = 0


def read_frames(
    read: "Read",
    on_frame: "Callable[[int, int, int, int, int], None]",
    on_garbage: "Callable[[], None]",
) -> "Generator[bool, int, None]":
    """Each `send(most)` reads up to `most` frames, and answers whether the line has run dry."""
    frame = bytearray(FRAME)
    rests = [memoryview(frame)[have:] for have in range(FRAME)]
    have = 0
    dry = True
    while True:
        most = yield dry
        dry = False
        for _ in range(most):
            fresh = read(rests[have], FRAME - have) or 0
            have += fresh
            if have < FRAME:
                if fresh < 0:
                    have = 0
                    on_garbage()
                dry = True
                break
            marker, header, first, second, third, count, check = frame
            have = 0
            if (
                marker == MARKER
                and check == (header + 3 * first + 7 * second + 19 * third + 53 * count + 1) % _PRIME
            ):
                on_frame(header, first, second, third, count)
                continue
            for at in range(1, FRAME):
                if have or frame[at] == MARKER:
                    frame[have] = frame[at]
                    have += 1
            on_garbage()
