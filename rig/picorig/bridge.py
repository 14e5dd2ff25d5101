"""The desktop's end of the link to the board, as `klik bridge` runs it, in a form that can be copied."""

from collections.abc import Callable
from typing import Any, TypeVar

from circuitklik.bridge.link import Link

_Result = TypeVar("_Result")


class Bridge:
    """Cables count from 0."""

    def __init__(self) -> None:
        self._link = Link()
        self._calls: list[tuple[Callable[..., object], tuple[object, ...]]] = []

    @property
    def cables(self) -> int:
        """How many the board has; 0 while it does not answer."""
        return self._link.cables

    @property
    def backlog(self) -> int:
        return sum(map(self._link.backlog, self._link.carried))

    def send(self, cable: int, data: bytes) -> None:
        self._call(Link.send, cable, data)

    def outgoing(self, now_ms: float) -> bytes:
        return self._call(Link.outgoing, now_ms)

    def receive(self, data: bytes) -> list[tuple[int, bytes]]:
        return self._call(Link.receive, data)

    def goodbye(self) -> bytes:
        return self._call(Link.goodbye)

    def copy(self) -> "Bridge":
        """A link holds a generator, which cannot be copied; the same calls make the same link."""
        twin = Bridge()
        for method, arguments in self._calls:
            twin._call(method, *arguments)
        return twin

    def _call(self, method: Callable[..., _Result], *arguments: Any) -> _Result:
        self._calls.append((method, arguments))
        return method(self._link, *arguments)
