"""The memories that outlast a reset."""

from collections.abc import Callable
from typing import Any

SECTOR = 4096
_PAGE = 256
_PAGE_US = 450
ERASE_US = 52_000


class Memory:
    """Indexed and sliced like a bytearray, but with no other method and no buffer."""

    def __init__(self, size: int, fill: int, poll: Callable[[], None]) -> None:
        self.data = bytearray([fill]) * size
        self._poll = poll

    def __len__(self) -> int:
        return len(self.data)

    def __getitem__(self, index: int | slice) -> int | bytearray:
        return self.data[index]

    def __setitem__(self, index: int | slice, value: Any) -> None:
        self._poll()
        cells = range(len(self.data))[index]
        if isinstance(cells, int):
            self._store(cells, bytes([value]))
        elif cells.step != 1:
            raise NotImplementedError("only slices with step=1 (aka None) are supported")
        elif len(cells) != len(value):
            raise ValueError("Slice and value different lengths.")
        else:
            self._store(cells.start, bytes(memoryview(value)))

    def _store(self, start: int, data: bytes) -> None:
        self.data[start : start + len(data)] = data


class Nvm(Memory):
    """One sector of flash. A write to anything but FF bytes erases the sector and programs it all again."""

    def __init__(
        self, poll: Callable[[], None], stall: Callable[[int], None], power_off: Callable[[], None]
    ) -> None:
        super().__init__(SECTOR, 0xFF, poll)
        self.erases = 0
        self.programmed = 0
        # The power fails once this many more bytes have been programmed.
        self.cut_power_after: int | None = None
        self._stall = stall
        self._power_off = power_off

    def _store(self, start: int, data: bytes) -> None:
        end = start + len(data)
        duration = (-(-end // _PAGE) - start // _PAGE) * _PAGE_US
        if self.data[start:end].strip(b"\xff"):
            start, data = 0, bytes(self.data[:start] + data + self.data[end:])
            self.data[:] = b"\xff" * SECTOR
            self.erases += 1
            duration = ERASE_US
        done = data[: self.cut_power_after]
        super()._store(start, done)
        self.programmed += len(done)
        if len(done) < len(data):
            self.cut_power_after = None
            self._power_off()
            return
        if self.cut_power_after is not None:
            self.cut_power_after -= len(done)
        self._stall(duration)
