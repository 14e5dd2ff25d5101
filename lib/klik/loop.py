"""The one loop: every driver in each pass, timed jobs each millisecond, and chores in turn."""

from micropython import const
from supervisor import ticks_ms

from klik import console
from klik.ticks import WRAP, since

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any

    from klik.modules import Task
    from klik.ports.panel import Panel

_CHORES_MS = const(50)  # in which each has a turn
_ROUND_MS = const(20)  # after a gap of this length all are due
_LONGEST_IDLE_MS = const(25)
_HARDWARE_MS = const(25)  # for the last bytes to leave the FIFOs
_LONGEST_DRAIN_MS = const(2000)

_running: "Loop | None" = None


class Job:
    """Work that needs the loop every millisecond while it is `busy`."""

    def __init__(self) -> None:
        self.busy = False

    def step(self, now: int) -> "int | None":
        """Do a little. To be called again within this millisecond, return after how many passes."""
        raise NotImplementedError

    def idle_ms(self, now: int) -> int:
        """For how long `step` will find nothing to do."""
        return 0


class Loop:
    def __init__(self, panel: "Panel", jobs: list[Job], chores: "list[Callable[[int], None]]") -> None:
        self.panel = panel
        self.jobs = jobs
        self.now = ticks_ms()
        self.ports = panel.listed
        panel.chores[:] = chores + panel.chores + [driver.tend for driver in panel.drivers]
        self._jacks = [port.outlet for port in self.ports if port.outlet.running_status]
        self._faults = 0

    def run(self) -> "Task":
        """Run until CircuitPython or a command stops it, which they do with a BaseException."""
        global _running
        _running = self
        lines: tuple[list[Any], ...] = self.panel.drivers, self.jobs, self._jacks, self.panel.chores
        while True:
            try:
                self._start_drivers()
                yield from self._spin()
            except Exception as error:
                console.report(error)
                self._faults = (self._faults + 1) % 3
                for line in lines:  # a fault that keeps coming must not starve whoever stands behind it
                    line[:] = line[1:] + line[:1]
                for port in self.ports:
                    port.inlet.revive()

    def drain(self) -> None:
        """Send what waits, and take nothing more in."""
        for port in self.ports:
            port.inlet.feed = port.inlet.parse = lambda count: 0
        self._start_drivers()
        drivers = [driver for driver in self.panel.drivers if not driver.asleep]
        sender = self._send()
        started = busy_at = now = ticks_ms()
        while since(now, busy_at) < _HARDWARE_MS and since(now, started) < _LONGEST_DRAIN_MS:
            for task, driver in zip(self.panel.tasks, drivers):
                next(task)
                driver.tend(now)
            next(sender)
            now = ticks_ms()
            if self.has_output():
                busy_at = now

    def has_output(self) -> bool:
        for port in self.ports:  # noqa: SIM110 (a generator would allocate)
            if port.outlet.connected and (port.outlet.end or port.outlet.behind):
                return True
        return False

    def _start_drivers(self) -> None:
        self.panel.pool.hurry = False
        self.panel.tasks[:] = [driver.run() for driver in self.panel.drivers if not driver.asleep]

    def _send(self) -> "Iterator[None]":
        pool, jacks, resume = self.panel.pool, self._jacks, next
        while True:
            pool.unsent = False
            for outlet in jacks:
                if (outlet.end or outlet.behind) and (writer := outlet.writer) is not None:
                    pool.unsent = True
                    resume(writer)
            yield

    def _do_chores(self) -> "Iterator[int]":
        """One at a time, so that no pass is much longer than the others; yields the pause until the next."""
        pause = 1
        while True:
            count = 0  # a bridge brings more
            for chore in self.panel.chores:
                chore(self.now)
                count += 1
                yield pause
            pause = _CHORES_MS // count or 1

    def _spin(self) -> "Task":
        yield from ()
        pool, tasks, jobs, resume, clock = self.panel.pool, self.panel.tasks, self.jobs, next, ticks_ms
        sender, chores = self._send(), self._do_chores()
        self.now = last = chore_at = clock()
        # A driver that keeps failing must not stop the chores, the jacks or the clocks, nor they it.
        pause, passes = resume(chores), 0
        if self._faults == 0:
            resume(sender)
        for job in jobs if self._faults == 1 else ():
            if job.busy:
                job.step(last)
        pool.unsent = True
        while True:
            for task in tasks:
                resume(task)
            if pool.unsent:
                resume(sender)
            now = clock()
            if now != last:
                self.now = last = now
                passes = 0
                for job in jobs:
                    if job.busy:
                        if wait := job.step(now):
                            passes, waiting = wait, job
                        if pool.unsent:
                            resume(sender)
                gap = (now - chore_at) & WRAP
                # Neither a clock's tick nor the last byte of a message should have to wait for a chore.
                if gap >= pause and not passes and (not pool.midway or gap > pause + 1):
                    chore_at = now
                    if gap < _ROUND_MS:
                        pause = resume(chores)
                    else:
                        for task in tasks:  # or a stall of ours would pass for a port's silence
                            resume(task)
                        for _ in range(len(self.panel.chores)):
                            pause = resume(chores)
                pool.midway = False
            elif passes:
                passes -= 1
                if not passes:
                    waiting.step(now)


def idle_ms() -> int:
    """For how long only an input can need the loop. The simulator skips that time."""
    loop = _running
    if not loop or loop.has_output():
        return 0
    idle = _LONGEST_IDLE_MS
    for job in loop.jobs:
        if job.busy:
            idle = min(idle, job.idle_ms(loop.now))
    for driver in loop.panel.drivers:
        idle = min(idle, driver.idle_ms())
    return max(0, idle)
