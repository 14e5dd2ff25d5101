"""Listens to an input, at no cost to the inputs that nobody listens to."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any


class Tap:
    """An inlet gives each message either to `route` or to the outlets in its lanes, so a tap is both."""

    def __init__(self, number: int, inlet: "Any", on_message: "Callable[[int, int, int, int], None]") -> None:
        self.end = self.limit = 0  # an outlet with no room, which is given every message by `put`
        self.inlet = inlet
        self._number = number
        self._on_message = on_message
        self._route, self._follow = inlet.route, inlet.follow
        self._is_open = False

    def open(self) -> None:
        self._is_open = True
        self.inlet.route, self.inlet.follow = self.route, self.follow
        self._join()

    def close(self) -> None:
        if self._is_open:
            self._is_open = False
            self.inlet.route = self.inlet.follow = None  # on the board, del alone keeps the values alive
            del self.inlet.route, self.inlet.follow
            self._join()

    def put(self, status: int, first: int, second: int) -> None:
        self._on_message(self._number, status, first, second)

    def route(self, status: int, first: int, second: int) -> None:
        tracked = self.inlet.tracked
        self._route(status, first, second)
        if tracked != self.inlet.tracked:
            self._join()
        self._on_message(self._number, status, first, second)

    def follow(self, plans: "Any") -> None:
        self._follow(plans)
        self._join()

    def _join(self) -> None:
        """Be last in every lane that is in use, or in none."""
        lanes = self.inlet.lanes
        for channel, lane in enumerate(lanes):
            if lane and (lane[-1] is self) != self._is_open:
                lanes[channel] = lane + (self,) if self._is_open else lane[:-1]
