"""Anything that sends messages: an input, a clock, a pipe that plays by itself, the replies to commands."""

from array import array

from klik.midi import PEDAL
from klik.pool import Pool, Tap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from klik.outlet import Outlet
    from klik.pipe import Send

_CELL = bytearray(1)
_count = 0


def no_keys() -> "array[int]":
    """A set of keys: for each note, and the pedal, a bit per channel."""
    return array("H", bytes(2 * (PEDAL + 1)))


def alone(byte: int) -> bytearray:
    """One byte as a sequence, which holds until the next call: making one would allocate."""
    _CELL[0] = byte
    return _CELL


class Source:
    held: "array[int]"
    """The keys that it holds down; only a source that plays notes has them."""
    rest = 0
    """Passes for which it is not to be read, while `held_by` is set."""

    def __init__(self, pool: Pool, patient: bool = False) -> None:
        global _count
        _count += 1
        self.pool = pool
        self.bit = 1 << _count % 29  # two sources that share a bit only lose some overtaking
        self.patient = patient  # it can be held back, so nothing of its need be dropped
        self.held_by: Outlet | None = None
        self.in_sysex = False
        self.taps: Tap | None = None
        self.remembered = 0  # how many notes `klik.notes` keeps for it

    def must_wait(self) -> bool:
        """Whether an output is too full for more. Worth asking only while `held_by` is set."""
        if self.rest:
            self.rest -= 1
            return True
        outlet = self.held_by
        tap = self.taps
        if not tap and outlet and outlet.is_crowded():
            return True
        while tap:  # the fullest output may be waiting for this very sysex, while another cannot take it
            if tap.outlet and tap.outlet.is_crowded() and not self._is_awaited(tap.outlet):
                return True
            tap = tap.following
        self.held_by = None
        return False

    def _is_awaited(self, outlet: "Outlet") -> bool:
        tap = self.taps
        while tap and not (tap.outlet is outlet and outlet.backlog.waits_for(tap)):
            tap = tap.following
        return tap is not None

    def each_held(self, send: "Send") -> None:
        """Call `send` with a release for every key that it holds."""
        held = self.held
        for key in range(PEDAL + 1 if any(held) else 0):
            channels = held[key]
            channel = 0
            while channels:
                if channels & 1:
                    send((0xB0 if key == PEDAL else 0x80) | channel, 64 if key == PEDAL else key, 0)
                channels >>= 1
                channel += 1

    def tap_on(self, outlet: "Outlet") -> "Tap | None":
        tap = self.taps
        while tap is not None and tap.outlet is not outlet:
            tap = tap.following
        return tap

    def extend_sysex(self, part: "Iterable[int]") -> None:
        """Send a part of the body to every output that took the F0."""
        tap = self.taps
        while tap is not None:
            if tap.outlet is not None:
                tap.outlet.extend_sysex(tap, part)
            tap = tap.following

    def close_sysex(self) -> None:
        self.in_sysex = False
        pool = self.pool
        while tap := self.taps:
            if tap.outlet:
                tap.outlet.backlog.close_sysex(tap)
                tap.outlet = None
            self.taps = tap.following
            tap.following = pool.free_tap
            pool.free_tap = tap
