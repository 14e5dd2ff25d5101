"""Whoever puts messages on outputs: an input, a clock, a pipe that plays by itself, a reply to a command."""

from klik.engine.ports.backlog import CROWDED, SPARE, Backlog, OpenSysex, Pool

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

_CELL = bytearray(1)


def alone(byte: int) -> bytearray:
    """One byte as a sequence, which holds until the next call: making one would allocate."""
    _CELL[0] = byte
    return _CELL


class Traffic:
    """What all senders and outputs share."""

    def __init__(self, open_sysexes: int, backlog_share: float = 1) -> None:
        self.pool = Pool(backlog_share)
        self.unsent = False  # a jack may have something to send
        self.mid_message = False  # an input may be inside a message
        self.write_at_once = False  # bytes come singly, which leaves time to send each message at once
        self.senders = 0
        self.sender = Sender(self)  # whose message is being delivered
        self.free_sysex: OpenSysex | None = None
        self.sysexes = []  # made beforehand, so that a sysex allocates nothing
        for _ in range(open_sysexes):
            self.free_sysex = OpenSysex(self.free_sysex)
            self.sysexes.append(self.free_sysex)


class Sender:
    """It streams its sysex to the outputs that took the F0, and knows when an output is too full for more."""

    def __init__(self, traffic: Traffic, can_wait: bool = False) -> None:
        traffic.senders += 1
        self.traffic = traffic
        self.number = traffic.senders
        self.bit = 1 << self.number % 29  # two senders that share a bit only lose some overtaking
        self.can_wait = can_wait  # it can be held back, so nothing of its need be dropped
        self.held_by: Backlog | None = None
        self.in_sysex = False
        self._sysexes: OpenSysex | None = None  # one for each output

    def must_wait(self) -> bool:
        """Whether an output is too full for more. Worth asking only while `held_by` is set."""
        sysex = self._sysexes
        if sysex is None and self.held_by is not None and self.held_by.blocks >= CROWDED:
            return True
        while (
            sysex is not None
        ):  # the fullest output may be waiting for this very sysex, while another is not
            backlog = sysex.backlog
            if backlog is not None and backlog.blocks >= CROWDED and not self._is_awaited(backlog):
                return True
            sysex = sysex.following
        self.held_by = None
        return False

    def wait_for(self, backlog: Backlog) -> None:
        """Note an output that may be too full, unless a fuller one is known."""
        if backlog.blocks >= CROWDED and (self.held_by is None or self.held_by.blocks < backlog.blocks):
            self.held_by = backlog

    def open_sysex(self, backlog: Backlog, spare: int) -> bool:
        traffic = self.traffic
        sysex = traffic.free_sysex
        if sysex is None or not backlog.open_sysex(sysex, spare):
            return False
        traffic.free_sysex = sysex.following
        sysex.backlog = backlog
        sysex.following = self._sysexes
        self._sysexes = sysex
        return True

    def extend_sysex(self, part: "Iterable[int]", only: "Backlog | None" = None) -> bool:
        """Send a part of the body to every output that took the F0, or to one. False if there is none."""
        sysex, found = self._sysexes, False
        while sysex is not None:
            backlog = sysex.backlog
            if backlog is not None and (only is None or backlog is only):
                found = True
                if not backlog.extend_sysex(sysex, part, SPARE if self.can_wait else 0):
                    sysex.backlog = None
                    backlog.count_drop()
                elif backlog.blocks >= CROWDED:
                    self.wait_for(backlog)
                if only is not None:
                    break
            sysex = sysex.following
        return found

    def close_sysex(self) -> None:
        self.in_sysex = False
        traffic = self.traffic
        while (sysex := self._sysexes) is not None:
            if sysex.backlog is not None:
                sysex.backlog.close_sysex(sysex)
                sysex.backlog = None
            self._sysexes = sysex.following
            sysex.following = traffic.free_sysex
            traffic.free_sysex = sysex

    def _is_awaited(self, backlog: Backlog) -> bool:
        sysex = self._sysexes
        while sysex is not None and not (sysex.backlog is backlog and backlog.waits_for(sysex)):
            sysex = sysex.following
        return sysex is not None
