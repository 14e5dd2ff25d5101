"""Runs one board's code in a greenlet, which hands back to the timeline whenever the code spends time."""

from collections.abc import Callable
from types import FrameType

from greenlet import GreenletExit, getcurrent, greenlet

from circuitklik.sim.runtime.hangs import guard
from circuitklik.sim.runtime.timeline import Timeline
from circuitklik.sim.runtime.tracebacks import is_firmware

# Hardware calls are free, but so many in a row are a busy wait, in which time must pass.
_BUSY_WAIT_CALLS = 200
_BUSY_WAIT_US = 1000
_MOST_UNWINDINGS = 20


class Processor:
    def __init__(self, timeline: Timeline, main: Callable[[], None]) -> None:
        self.stopped = False
        self._timeline = timeline
        self._greenlet = greenlet(main)
        self._stalled = True
        self._stall_ended = timeline.now
        self._due: int | None = timeline.now
        self._dozing = False
        self._pending: BaseException | None = None
        self._calls = 0
        self._unwindings = 0
        self._frozen_until = 0
        guard.start()
        timeline.after(0, self._resume_if_due)

    @property
    def last_stall(self) -> int:
        """When the code last waited for something, and so could not answer an input."""
        if self._stalled and not self.stopped:
            return self._timeline.now
        return max(self._stall_ended, min(self._frozen_until, self._timeline.now))

    def poll(self) -> None:
        """Every model calls this first, so that a stopped board touches nothing and a busy wait ends."""
        self._calls += 1
        if self._calls > _BUSY_WAIT_CALLS or self.stopped:
            self.spend(_BUSY_WAIT_US)

    def spend(self, duration: int | None) -> None:
        """Let `duration` microseconds pass, or with None wait for an interruption."""
        if getcurrent() is not self._greenlet:
            return  # A test has called into the firmware.
        if not self.stopped:
            self._calls = 0
            self._resume_after(duration)
            self._greenlet.parent.switch()
        if self.stopped:
            self._unwind()
        if self._pending:
            pending, self._pending = self._pending, None
            raise pending

    def stall(self, duration: int | None) -> None:
        """Spend time inside a call that blocks."""
        self._stalled = True
        try:
            self.spend(duration)
        finally:
            self._stalled, self._stall_ended = False, self._timeline.now

    def doze(self, duration: int | None) -> None:
        """Spend time with nothing to do, until `wake` at the latest."""
        self._dozing = True
        try:
            self.spend(duration)
        finally:
            self._dozing = False

    def freeze(self, duration: int) -> None:
        """Run no code for a while, wherever it stands."""
        self._frozen_until = max(self._frozen_until, self._timeline.now + duration)

    def wake(self) -> None:
        if self._dozing:
            self._dozing = False
            self._resume_after(0)

    def interrupt(self, exception: BaseException) -> None:
        """Raise `exception` in the running code, as Ctrl-C and auto-reload do."""
        self._pending = exception
        self._resume_after(0)

    def stop(self) -> None:
        """End the code where it stands. Its `finally` blocks run, but reach no hardware."""
        self.stopped = True
        if getcurrent() is self._greenlet:
            self._unwind()
        elif self._greenlet:
            self._take_turn()

    def _resume_after(self, duration: int | None) -> None:
        self._due = None if duration is None else self._timeline.now + duration
        if duration is not None:
            self._timeline.after(duration, self._resume_if_due)

    def _resume_if_due(self) -> None:
        now = self._timeline.now
        if self._due == now and not self.stopped:
            if now < self._frozen_until:
                self._resume_after(self._frozen_until - now)
            else:
                self._due = None
                self._take_turn()

    def _take_turn(self) -> None:
        guard.turn += 1
        guard.on_hang = self._hang
        try:
            self._greenlet.parent = getcurrent()
            self._greenlet.switch()
        finally:
            guard.on_hang = None

    def _hang(self, frame: FrameType) -> None:
        if is_firmware(frame) and getcurrent() is self._greenlet:
            self.stall(None)

    def _unwind(self) -> None:
        self._unwindings += 1
        if self._unwindings > _MOST_UNWINDINGS:
            self._greenlet.parent.switch()  # The code catches everything: leave it behind.
        raise GreenletExit
