"""Decides when thru is on: with no computer, or one that has long been silent, until its first message."""

from micropython import const
from supervisor import ticks_ms

from klik.ticks import WRAP, since

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from klik.engine.router import Router

_LONGEST_SILENCE_MS = const(3_600_000)  # that is counted


class ThruSwitch:
    def __init__(self, router: "Router", started_at: int, is_plugged_in: "Callable[[], bool]") -> None:
        self.idle_ms = 0  # of silence after which thru starts; 0 for never
        self._router = router
        self._is_plugged_in = is_plugged_in
        self._cables = router.ports.cables
        self._on_data = self._switch_off  # binding it at each use would allocate
        self._polled_at = now = ticks_ms()
        stamps = [port.input.heard_at for port in self._cables]
        self._stamps = sum(stamps) & WRAP  # of when each cable was last heard
        self._silent_ms = min((now - (stamp or started_at)) & WRAP for stamp in stamps)

    def poll(self, now: int) -> None:
        heard = False
        stamps = 0
        for port in self._cables:
            heard = heard or port.input.heard > 0
            stamps = (stamps + port.input.heard_at) & WRAP
        if heard or stamps != self._stamps:
            self._stamps = stamps
            self._silent_ms = 0
        elif self._silent_ms < _LONGEST_SILENCE_MS:
            self._silent_ms += since(now, self._polled_at)
        self._polled_at = now
        router = self._router
        if router.can_thru and (0 < self.idle_ms <= self._silent_ms or not self._is_plugged_in()):
            router.choose(router.scene, True)
        for port in self._cables if router.thru else ():
            port.input.on_data = self._on_data

    def _switch_off(self) -> None:
        for port in self._cables:
            port.input.on_data = None
        self._silent_ms = 0
        self._router.choose(self._router.scene, False)
