"""An output for a slow receiver: it pauses after each sysex, or sends fewer bytes a second than a wire.

Every message goes through the backlog, which `refill` hands to the driver only as it falls due. So any
driver can carry it, and a sender that can wait is held back as by any full output.
"""

from micropython import const
from supervisor import ticks_ms

from klik.engine.ports.backlog import BLOCK, SPARE
from klik.engine.ports.output import Output
from klik.midi import DATA_BYTES, SYSEX_END, TIMING_CLOCK
from klik.ticks import WRAP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from klik.engine.ports.sender import Traffic
    from klik.midi.keys import KeySet

_WIRE_BYTE_US = const(320)
_WIRE_LEAD_US = const(3000)  # how far the driver may be ahead: enough to keep a wire full
_SLOW_LEAD_US = const(1000)  # at a slower rate: one step of the clock, so that bytes come evenly
_CLOCK_ERROR_US = const(2000)
_LONG_AGO_MS = const(10_000)
_SYSTEM_RESET = const(0xFF)
_CUES = (0xF2, 0xF3, 0xFA, 0xFB, 0xFC)  # Song Position, Song Select, Start, Continue and Stop


class PacedOutput(Output):
    def __init__(
        self,
        traffic: "Traffic",
        sounding: "Callable[[Output], KeySet]",
        running_status: bool,
        pause_ms: int,
        bytes_per_second: int,
    ) -> None:
        """A rate of 0 is the wire's."""
        super().__init__(traffic, sounding, running_status)
        self._byte_us = -(-1_000_000 // bytes_per_second) if bytes_per_second else _WIRE_BYTE_US
        self._lead_us = _SLOW_LEAD_US if self._byte_us > _WIRE_BYTE_US else _WIRE_LEAD_US
        self._pause_us = pause_ms and pause_ms * 1000 + self._lead_us + _CLOCK_ERROR_US
        self._busy_us = 0  # from `_reckoned_at`, until all that the driver has been given is paid for
        self._reckoned_at = 0
        self._cues = 0  # in the backlog
        self._cell = bytearray(1)

    def refill(self, most: int = BLOCK) -> None:
        """Fill the empty queue with what is due: whole short messages, and bytes of a sysex."""
        Output.refill(self, 0)
        self.limit = 0
        now = ticks_ms()
        elapsed = (now - self._reckoned_at) & WRAP
        self._reckoned_at = now
        busy = self._busy_us - elapsed * 1000 if elapsed < _LONG_AGO_MS else 0
        if busy < 0:
            busy = 0
        backlog = self.backlog
        cell, missing = self._cell, 0
        while (missing > 0 or busy < self._lead_us) and backlog.head and backlog.move(cell, 1):
            self.queue[self.end] = byte = cell[0]
            self.end += 1
            busy += self._byte_us if byte < TIMING_CLOCK else _WIRE_BYTE_US
            missing = DATA_BYTES[byte] if byte > 0x7F else missing - 1
            if byte == SYSEX_END:
                busy += self._pause_us
            elif self._cues and byte in _CUES:
                self._cues -= 1
        self._busy_us = busy
        if not backlog.head:
            self._cues = 0

    def hurry(self) -> None:
        self._byte_us, self._lead_us = _WIRE_BYTE_US, _WIRE_LEAD_US
        self._pause_us = self._busy_us = 0

    def _put_inside(self, status: int) -> bool:
        """Realtime passes even its own sender's messages, unless one of those may say where to play from."""
        if self._cues or status == _SYSTEM_RESET or self.end >= len(self.queue) - 3:
            passed = Output._put_inside(self, status)
        else:
            self.queue[self.end] = status
            self.end += 1
            passed = True
        if passed:
            self._traffic.unsent = True
            if self.behind:
                self._busy_us += _WIRE_BYTE_US
        return passed

    def _add(self, status: int, first: int, second: int, spare: int = SPARE) -> bool:
        added = Output._add(self, status, first, second, spare)
        if added and status in _CUES:
            self._cues += 1
        return added
