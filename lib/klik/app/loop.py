"""The one loop: every driver in each pass, timed jobs each millisecond, and chores in turn."""

from micropython import const
from supervisor import ticks_ms

from klik import console
from klik.ticks import WRAP, since

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from klik.drivers.driver import Drivers
    from klik.engine.jobs import Jobs
    from klik.engine.ports.port import Ports
    from klik.memory import Task

_CHORES_MS = const(50)  # in which each has a turn
_CLOCK_FIRST_MS = const(6)  # the longest that one is put off for a clock's tick
_ROUND_MS = const(20)  # after a gap of this length all are due
_LONGEST_IDLE_MS = const(25)
_HARDWARE_MS = const(25)  # for the last bytes to leave the FIFOs
_LONGEST_DRAIN_MS = const(2000)

_running: "Loop | None" = None


class Loop:
    def __init__(self, ports: "Ports", drivers: "Drivers", jobs: "Jobs") -> None:
        self._ports, self._drivers, self._jobs = ports, drivers, jobs
        self._jacks = [port.output for port in ports.all if port.output.running_status]
        self._faults = 0

    def run(self) -> "Task":
        """Run until CircuitPython or a command stops it, which they do with a BaseException."""
        global _running
        _running = self
        lines: tuple[list[Any], ...] = self._drivers.all, self._jobs.timed, self._jacks, self._jobs.chores
        while True:
            try:
                self._restart_drivers()
                yield from self._spin()
            except Exception as error:
                console.report(error)
                self._faults = (self._faults + 1) % 3
                for line in lines:  # a fault that keeps coming must not starve whoever stands behind it
                    line[:] = line[1:] + line[:1]
                for port in self._ports.all:
                    port.input.recover()

    def stop(self) -> None:
        """Send what waits, take nothing more in, and close the drivers."""
        for port in self._ports.all:
            port.input.feed = port.input.parse = lambda count: 0
            port.output.hurry()
        for port in self._ports.cables:
            port.input.paused = True  # whole packets need neither of those
        self._restart_drivers()
        sender = self._send()
        started = busy_at = now = ticks_ms()
        while since(now, busy_at) < _HARDWARE_MS and since(now, started) < _LONGEST_DRAIN_MS:
            for running, driver in zip(self._drivers.running, self._drivers.all):
                next(running)
                driver.poll(now)
            next(sender)
            now = ticks_ms()
            if self._has_output():
                busy_at = now
        for driver in self._drivers.all:
            driver.close()

    def idle_ms(self) -> int:
        if self._has_output():
            return 0
        waits = [job.idle_ms(self._jobs.now) for job in self._jobs.timed if job.busy]
        return max(0, min(waits + [driver.idle_ms() for driver in self._drivers.all] + [_LONGEST_IDLE_MS]))

    def _has_output(self) -> bool:
        return any(
            port.output.connected and (port.output.end or port.output.behind) for port in self._ports.all
        )

    def _restart_drivers(self) -> None:
        self._ports.traffic.write_at_once = False
        self._drivers.restart()

    def _send(self) -> "Iterator[None]":
        """Lets each jack send what it can. Other ports do that in their own turn."""
        traffic, jacks, resume = self._ports.traffic, self._jacks, next
        while True:
            unsent = False
            for output in jacks:
                if (output.end or output.behind) and (writer := output.writer) is not None:
                    unsent = True
                    resume(writer)
            traffic.unsent = unsent
            yield

    def _do_chores(self) -> "Iterator[int]":
        """One at a time, so that no pass is much longer than the others; yields the pause until the next."""
        jobs, pause = self._jobs, 1
        while True:
            count = 0  # a bridge brings more
            for chore in jobs.chores:
                chore(jobs.now)
                count += 1
                yield pause
            pause = _CHORES_MS // count or 1

    def _spin(self) -> "Task":
        """A tuned loop: all that it uses is in locals, and an idle pass calls nothing but the drivers."""
        yield from ()  # a generator's frame lies on the heap, and spares the stack
        traffic, drivers, jobs, resume, clock = (
            self._ports.traffic,
            self._drivers.running,
            self._jobs,
            next,
            ticks_ms,
        )
        sender, chores, timed = self._send(), self._do_chores(), jobs.timed
        jobs.now = last = chore_at = clock()
        # A driver that keeps failing must not stop the chores, the jacks or the clocks, nor they it.
        pause, passes = resume(chores), 0
        if self._faults == 0:
            resume(sender)
        for job in timed if self._faults == 1 else ():
            if job.busy:
                job.step(last)
        traffic.unsent = True
        while True:
            for driver in drivers:
                resume(driver)
            if traffic.unsent:
                resume(sender)
            now = clock()
            if now != last:
                jobs.now = last = now
                jobs.passes_left, passes = passes, 0
                for job in timed:
                    if job.busy:
                        if wait := job.step(now):
                            passes, waiting = wait, job
                        if traffic.unsent:
                            resume(sender)
                gap = (now - chore_at) & WRAP
                # Neither a clock's tick nor the last byte of a message should have to wait for a chore.
                if gap >= pause and gap - pause >= (_CLOCK_FIRST_MS if passes else 2 * traffic.mid_message):
                    chore_at = now
                    if gap < _ROUND_MS:
                        pause = resume(chores)
                    else:
                        for driver in drivers:  # or a stall of ours would pass for a port's silence
                            resume(driver)
                        for _ in range(len(jobs.chores)):
                            pause = resume(chores)
                traffic.mid_message = False
            elif passes:
                passes -= 1
                if traffic.mid_message:  # a byte came, which takes about a pass's time
                    traffic.mid_message = False
                    passes -= 1
                if passes <= 0:
                    passes = waiting.step(now) or 0
                    if traffic.unsent:
                        resume(sender)


def idle_ms() -> int:
    """For how long only an input can need the loop. The simulator skips that time."""
    return _running.idle_ms() if _running else 0


def changed_at() -> int:
    """When a task last took a step. The simulator waits for this to stand still."""
    return _running._jobs.tasks.stepped_at if _running else 0
