"""Listens to an input, at no cost to the inputs that nobody listens to."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any


class Tap:
    def __init__(self, number: int, inlet: "Any", on_message: "Callable[[int, int, int, int], None]") -> None:
        self.inlet = inlet
        self._number = number
        self._on_message = on_message
        self._route = inlet.route
        self._is_open = False

    def open(self) -> None:
        self._is_open = True
        self.inlet.route = self.route
        self.inlet.watch(True)

    def close(self) -> None:
        if self._is_open:
            self._is_open = False
            self.inlet.route = self._route
            self.inlet.watch(False)

    def route(self, status: int, first: int, second: int) -> None:
        self._route(status, first, second)
        self._on_message(self._number, status, first, second)
