"""The end of a link that calls: `klik bridge`, or the master of a bus. `link` has the rules."""

from micropython import const

from klik.drivers.link.link import ANSWER, CALL, GARBLED, GOODBYE, STAY, Link
from klik.ticks import since

_GREETING_MS = const(500)
_MOST_UNANSWERED = const(2)


class Caller(Link):
    _greeted_at: int | None = None
    _unanswered = 0

    def poll(self, now: int) -> None:
        self._tally_next()
        if self._greeted_at is None or not 0 <= since(now, self._greeted_at) < _GREETING_MS:
            self._greeted_at = now
            if self._unanswered > _MOST_UNANSWERED:
                self._disconnect()
            else:
                self._unanswered += 1
            self._greet(STAY if self.connected else CALL)

    def _on_greeting(self, kind: int, first: int, count: int) -> None:
        if kind & ~GARBLED == ANSWER:
            self.garbled_there = self.garbled_there or kind != ANSWER
            self._unanswered = 0
            if not self.connected:
                self._connect(first, count)
                self._greet(STAY)
        elif kind == GOODBYE:
            self._disconnect()
            self._greet(CALL)
