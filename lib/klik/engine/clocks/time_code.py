"""MIDI Time Code, from 00:00:00:00."""

from micropython import const

from klik.engine.clocks.pulse import Pulse
from klik.midi import QUARTER_FRAME

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.engine.router import Router

# By setting: the code in the time code, frames in a second, and counts in a quarter frame as a fraction.
_RATES = {
    "24": (0, 24, 256, 24),
    "25": (1, 25, 256, 25),
    "29.97": (2, 30, 256256, 30000),
    "30": (3, 30, 256, 30),
}
_DROP_FRAME = const(2)


class TimeCode(Pulse):
    """Eight quarter frames carry the time of the frame in which the first was sent."""

    def __init__(self, router: "Router", index: int, rate: str) -> None:
        super().__init__(router, index)
        self.rate = rate
        self._code, self._frames, counts, parts = _RATES[rate]
        self._time = bytearray((0, 0, 0, self._code << 5))  # frames, seconds, minutes, hours
        self._piece = 0
        self._whole = True  # no piece of this time was given up
        self.set_period(counts, parts)

    def fire(self, audible: bool) -> None:
        piece = self._piece
        self._whole = audible and (self._whole or not piece)
        if self._whole:
            self.send(QUARTER_FRAME, piece << 4 | self._time[piece >> 1] >> 4 * (piece & 1) & 15)
        self._piece = (piece + 1) & 7
        if piece == 7:
            self._next_frame()
            self._next_frame()

    def _next_frame(self) -> None:
        time = self._time
        time[0] = (time[0] + 1) % self._frames
        if not time[0]:
            time[1] = (time[1] + 1) % 60
            if not time[1]:
                time[2] = (time[2] + 1) % 60
                if not time[2]:
                    time[3] = self._code << 5 | ((time[3] & 31) + 1) % 24
                if self._code == _DROP_FRAME and time[2] % 10:
                    time[0] = 2
