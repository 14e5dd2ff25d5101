"""Decides when thru is on: with no host, or one that has long been silent, until its first message."""

from supervisor import runtime, ticks_ms

from klik.ticks import WRAP, since

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.router import Router


class ThruWatch:
    def __init__(self, router: "Router", started_at: int) -> None:
        self._router = router
        self._host = router.panel.cables
        self._on_data = self._wake  # binding it at each use would allocate
        self._then = now = ticks_ms()
        stamps = [port.inlet.heard_at for port in self._host]
        self._stamps = sum(stamps) & WRAP  # of when each cable was last heard
        self._silent_ms = min((now - (stamp or started_at)) & WRAP for stamp in stamps)
        self.idle_ms = 0  # of silence after which thru starts; 0 for never

    def tend(self, now: int) -> None:
        heard = False
        stamps = 0
        for port in self._host:
            heard = heard or port.inlet.heard > 0
            stamps = (stamps + port.inlet.heard_at) & WRAP
        if heard or stamps != self._stamps:
            self._stamps = stamps
            self._silent_ms = 0
        elif self._silent_ms < 3_600_000:
            self._silent_ms += since(now, self._then)
        self._then = now
        router = self._router
        if router.can_thru and (0 < self.idle_ms <= self._silent_ms or not runtime.usb_connected):
            router.set_thru(True)
        for port in self._host if router.thru else ():
            port.inlet.on_data = self._on_data

    def _wake(self) -> None:
        for port in self._host:
            port.inlet.on_data = None
        self._silent_ms = 0
        self._router.set_thru(False)
