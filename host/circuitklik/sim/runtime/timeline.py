"""Simulated time, in microseconds, and the events that are due in it."""

from collections.abc import Callable
from heapq import heappop, heappush
from itertools import count

MS = 1000
SECOND = 1_000_000


class Timeline:
    def __init__(self) -> None:
        self.now = 0
        self._events: list[tuple[int, int, Callable[[], None]]] = []
        self._order = count()

    def after(self, delay: int, action: Callable[[], None]) -> None:
        heappush(self._events, (self.now + delay, next(self._order), action))

    def run(self, duration: int) -> None:
        end, events = self.now + duration, self._events
        while events and events[0][0] <= end:
            self.now, _, action = heappop(events)
            action()
        self.now = end
