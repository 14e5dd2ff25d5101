"""Work that the loop does besides moving bytes. Any layer may add to it."""

from micropython import const
from supervisor import ticks_ms

from klik import console
from klik.ticks import since

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from klik.memory import Task

_TURN_MS = const(2)  # after which a task gives way at its next `yield`
_LONGEST_REST = const(120)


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


class SlowJob(Job):
    """A job whose work can take many milliseconds. It then rests until the ports have caught up."""

    def __init__(self) -> None:
        super().__init__()
        self._rest = self.stepped_at = 0

    def step(self, now: int) -> None:
        if self._rest > 0:  # slow passes mean that what came in meanwhile is still being read
            self._rest -= 1 if since(now, self.stepped_at) > _TURN_MS else 8
            self.stepped_at = now
        else:
            self.work(now)
            self.stepped_at = ticks_ms()
            self._rest = min(_LONGEST_REST, since(self.stepped_at, now) - 1)

    def work(self, now: int) -> None:
        raise NotImplementedError

    def has_time(self, now: int) -> bool:
        """Whether the `work` that began at `now` may go on."""
        return since(ticks_ms(), now) < _TURN_MS


class Tasks(SlowJob):
    """Runs tasks one after the other, so that no two change the settings or the routes at once."""

    def __init__(self) -> None:
        super().__init__()
        self._waiting: list[Task] = []

    def add(self, task: "Task") -> None:
        self._waiting.append(task)
        self.busy = True

    def wait_for(self, task: "Task") -> "Task":
        """For a job of another kind: add a task, yield until it has ended, and raise what it raised."""
        outcome: list[Exception | None] = []

        def run() -> "Task":
            try:
                yield from task
                outcome.append(None)
            except Exception as error:
                outcome.append(error)

        self.add(run())
        while not outcome:
            yield
        if outcome[0] is not None:
            raise outcome[0]

    def work(self, now: int) -> None:
        waiting = self._waiting
        try:
            for _ in waiting[0]:
                if not self.has_time(now):
                    return
        except Exception as error:
            console.report(error)
        waiting.pop(0)
        self.busy = bool(waiting)


class Jobs:
    def __init__(self) -> None:
        self.now = ticks_ms()  # as the loop last read it
        self.passes_left = 0  # of those that a job asked for, when the last millisecond ended
        self.tasks = Tasks()
        self.timed: list[Job] = [self.tasks]
        self.chores: list[Callable[[int], None]] = []  # each is called with the time, about every 50 ms
