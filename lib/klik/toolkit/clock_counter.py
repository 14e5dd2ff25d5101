"""Where the song stands."""

from micropython import const

from klik.midi import CONTINUE, SONG_POSITION_POINTER, START, STOP, TIMING_CLOCK

_CLOCKS_A_SIXTEENTH = const(6)
_COUNTED_CLOCKS = const(720_720 * 96)  # a count wraps here, where every division and note length is whole


class ClockCounter:
    """Counts MIDI clocks from the start of the song, through Stop, Song Position and Continue."""

    def __init__(self) -> None:
        self._count = 0
        self._stopped_at = -1  # clock may run on meanwhile
        self._has_started = False

    def follow(self, status: int, first: int, second: int) -> int:
        """Give it the messages of CLOCK and SONG_POSITION. For a clock it returns its number, and else -1."""
        count = self._count
        if status == TIMING_CLOCK:
            self._count = (count + 1) % _COUNTED_CLOCKS
            return count
        if status == START:
            self._count, self._stopped_at = 0, -1
            self._has_started = True
        elif status == SONG_POSITION_POINTER:
            self._count = (second << 7 | first) * _CLOCKS_A_SIXTEENTH
            if self._stopped_at >= 0 or not self._has_started:
                self._stopped_at = self._count
        elif status == STOP and self._stopped_at < 0:
            self._stopped_at = count
        elif status == CONTINUE and self._stopped_at >= 0:
            self._count, self._stopped_at = self._stopped_at, -1
            self._has_started = True
        return -1

    def join(self, other: "ClockCounter") -> None:
        self._count, self._stopped_at = other._count, other._stopped_at
        self._has_started = other._has_started
