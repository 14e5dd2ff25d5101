"""The one loop: every driver in each pass, timed jobs each millisecond, and chores in turn."""

from micropython import const
from supervisor import ticks_ms

from klik import console
from klik.ticks import WRAP, since

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from klik.ports.panel import Panel

_CHORE_MS = const(2)  # one at a time, so that no pass is much longer than the others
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
        self._turn = 0  # of the chore that ran last

    def run(self) -> None:
        """Run until CircuitPython or a command stops it, which they do with a BaseException."""
        global _running
        _running = self
        drivers = self.panel.drivers
        while True:
            try:
                for _ in self._spin():
                    pass
            except Exception as error:
                console.report(error)
                # A fault that keeps coming must not starve whoever stands behind it.
                drivers[:] = drivers[1:] + drivers[:1]
                self.jobs[:] = self.jobs[1:] + self.jobs[:1]
                for port in self.ports:
                    port.inlet.revive()

    def drain(self) -> None:
        """Send what waits, and take nothing more in."""
        for port in self.ports:
            port.inlet.feed = lambda count: 0
        drivers = [driver for driver in self.panel.drivers if not driver.asleep]
        tasks = [driver.run() for driver in drivers]
        started = busy_at = now = ticks_ms()
        while since(now, busy_at) < _HARDWARE_MS and since(now, started) < _LONGEST_DRAIN_MS:
            for task, driver in zip(tasks, drivers):
                next(task)
                driver.tend(now)
            now = ticks_ms()
            if self.has_output():
                busy_at = now

    def has_output(self) -> bool:
        for port in self.ports:  # noqa: SIM110 (a generator would allocate)
            if port.outlet.connected and (port.outlet.end or port.outlet.behind):
                return True
        return False

    def _spin(self) -> "Iterator[None]":
        """A generator only so that its frame is on the heap: the commands need all of the small stack."""
        yield
        chores, jobs, resume, clock = self.panel.chores, self.jobs, next, ticks_ms
        self._turn = turn = (self._turn + 1) % len(chores)
        chores[turn](clock())
        for job in jobs if turn & 1 else ():  # a driver that keeps failing must not stop the clocks
            if job.busy:
                job.step(clock())
        tasks = self.panel.tasks
        tasks[:] = [driver.run() for driver in self.panel.drivers if not driver.asleep]
        last_turn = len(chores) - 1
        last = chore_at = clock()
        passes = 0
        while True:
            for task in tasks:
                resume(task)
            now = clock()
            if now != last:
                self.now = last = now
                passes = 0
                for job in jobs:
                    if job.busy and (wait := job.step(now)):
                        passes, waiting = wait, job
                gap = (now - chore_at) & WRAP
                if gap >= _CHORE_MS and not passes:
                    chore_at = now
                    if gap >= _ROUND_MS:
                        for task in tasks:  # or a stall of ours would pass for a port's silence
                            resume(task)
                    for _ in range(1 if gap < _ROUND_MS else last_turn + 1):
                        if turn == last_turn:
                            turn, last_turn = -1, len(chores) - 1  # a bridge brings more ports
                        self._turn = turn = turn + 1
                        chores[turn](now)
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
