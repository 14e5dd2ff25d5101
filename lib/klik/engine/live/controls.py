"""Lets a source move a pipe's parameter, its bypass or a clock's tempo."""

from klik.engine.live.sources import FULL

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any, Protocol

    from klik.engine.clocks.clocks import Clocks
    from klik.engine.router import Router
    from klik.engine.slots.controlled import LiveValues

    class Target(Protocol):
        """Something that can be moved through the values that it may have, which count from 0."""

        def position(self) -> int: ...
        def move_to(self, position: int) -> None: ...


class Control:
    def __init__(self, router: "Router", mode: str) -> None:
        self.targets: dict[int, tuple[Target, int, int, int]] = {}  # by scene, with its two ends and its step
        self._router, self._mode = router, mode

    def scale(self, value: int) -> None:
        if self._router.scene in self.targets:
            target, at_0, at_full, _ = self.targets[self._router.scene]
            target.move_to((2 * (at_0 * (FULL - value) + at_full * value) + FULL) // (2 * FULL))

    def press(self) -> None:
        if self._router.scene not in self.targets:
            return
        target, at_0, at_full, step = self.targets[self._router.scene]
        now = target.position()
        low, high = min(at_0, at_full), max(at_0, at_full)
        if self._mode == "toggle":
            target.move_to(at_0 if now == at_full else at_full)
        elif self._mode == "up" and now < high:
            target.move_to(min(max(now + step, low), high))
        elif self._mode == "down" and now > low:
            target.move_to(max(min(now - step, high), low))


class Parameter:
    def __init__(self, live: "LiveValues", place: int, values: "Sequence[Any]", position: int) -> None:
        """`position` is that of the settings' value. Controls on one parameter share where it stands."""
        self._live, self._place, self._values = live, place, values
        live.positions.setdefault(place, position)

    def position(self) -> int:
        return self._live.positions[self._place]

    def move_to(self, position: int) -> None:
        if position != self._live.positions[self._place]:
            self._live.positions[self._place] = position
            self._live.set(self._place, self._values[position])


class Bypass:
    def __init__(self, live: "LiveValues") -> None:
        self._live = live

    def position(self) -> int:
        return 1 if self._live.bypassed else 0

    def move_to(self, position: int) -> None:
        self._live.bypass(position == 1)


class Tempo:
    def __init__(self, clocks: "Clocks", index: int, slowest: int) -> None:
        self._clocks, self._index, self._slowest = clocks, index, slowest

    def position(self) -> int:
        return self._clocks.tempos[self._index] - self._slowest

    def move_to(self, position: int) -> None:
        self._clocks.set_tempo(self._index, self._slowest + position)
