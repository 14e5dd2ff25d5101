"""One jack or cable, whatever carries it."""

from micropython import const

from klik.inlet import Inlet
from klik.outlet import Outlet
from klik.ticks import WRAP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from digitalio import DigitalInOut

    # CircuitPython's streams take a length after the buffer, which saves a slice; its stubs omit that.
    Counted = Callable[[bytearray, int], int | None]

BAUD = const(31250)
RECEIVE_BYTES = const(1024)  # a jack rides out a stall of 327 ms, such as importing a module
SWAMPED_BYTES = const(256)  # of buffer beyond that: messages are shed, rather than bytes lost


class Port:
    def __init__(self, inlet: Inlet, outlet: Outlet) -> None:
        self.inlet = inlet
        self.outlet = outlet
        self.led: DigitalInOut | None = None
        self.active = False  # bytes came or went between the last two calls of `tend`
        self._sent = 0
        self._tend_inlet = inlet.tend  # finding a method that has long been unused takes 30 us

    def tend(self, now: int) -> None:
        outlet = self.outlet
        active = self.inlet.heard > 0
        self._tend_inlet(now)
        if outlet.sent != self._sent:
            self._sent = outlet.sent = outlet.sent & WRAP
            active = True
        else:
            outlet.running = 0  # a pause: whoever has just been plugged in needs a status byte
        if active != self.active and self.led:
            self.led.value = active
        self.active = active


class Driver:
    """Carries one or more ports. The loop runs it; none of its methods may block."""

    asleep = False  # it is only tended, until it adds its `run` to the panel's tasks

    def run(self) -> "Iterator[None]":
        """What the loop resumes in each pass. It may be asked again, and then renews its `writer` too."""
        raise NotImplementedError

    def tend(self, now: int) -> None:
        """Slow work, such as timeouts; called every 20 to 100 ms."""

    def close(self) -> None:
        """Take leave before a reload or reset; what waited has been sent."""

    def idle_ms(self) -> int:
        """For how long only an input can need this driver; 0 while it holds bytes of its own."""
        return 1000


def primed(writer: "Iterator[None]") -> "Iterator[None]":
    """Run a writer to its first `yield`, so that the first message does not wait for that."""
    next(writer)
    return writer
