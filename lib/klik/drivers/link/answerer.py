"""The end of a link that answers: a board to `klik bridge`, or a follower to its master."""

from micropython import const

from klik.drivers.link.link import ANSWER, CALL, GARBLED, GOODBYE, STAY, Link
from klik.ticks import since

_SILENCE_MS = const(1600)
_LONGEST_STEP_MS = const(100)  # more than this between two calls of `poll` is our own stall


class Answerer(Link):
    """With an address, it takes its streams' numbers from the caller."""

    called = False
    _silence = _polled_at = 0

    def poll(self, now: int) -> None:
        self._tally_next()
        if self.connected or self.called:
            step = since(now, self._polled_at)
            self._silence += step if 0 <= step < _LONGEST_STEP_MS else _LONGEST_STEP_MS
            if self._silence > _SILENCE_MS:
                self.hang_up()
        self._polled_at = now

    def hang_up(self) -> None:
        self.called = False
        super().hang_up()

    def _on_greeting(self, kind: int, first: int, count: int) -> None:
        self._silence = 0
        if kind == CALL:
            self._disconnect()
            self.called = True
            if self.address:
                self.numbers = range(first, first + min(count, len(self.streams)))
            self._greet(ANSWER)
        elif kind == STAY:
            if self.called:
                self.called = False
                self._connect(self.numbers.start, len(self.numbers))
            self._greet((ANSWER | GARBLED if self.garbled else ANSWER) if self.connected else GOODBYE)
            self.garbled = False
        elif kind == GOODBYE:
            self.called = False
            self._disconnect()
