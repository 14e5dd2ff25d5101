"""What every kind of port has to provide. CONTRIBUTING.md says how to add one."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from klik.engine.jobs import Jobs

    # CircuitPython's streams take a length after the buffer, which saves a slice; its stubs omit that.
    Counted = Callable[[bytearray, int], int | None]


class Driver:
    """Moves bytes between the hardware and one or more ports. None of its methods may block."""

    def run(self) -> "Iterator[None]":
        """What the loop resumes in each pass.

        It is asked again at the start, after a fault and at the end. So it sets up no hardware, and each time
        it fetches `input.feed` anew and renews its output's writer.
        """
        raise NotImplementedError

    def poll(self, now: int) -> None:
        """Slow work, such as timeouts; called every 20 to 100 ms."""

    def close(self) -> None:
        """Take leave before a reload or reset; what waited has been sent."""

    def idle_ms(self) -> int:
        """For how long only an input can need this driver; 0 while it holds bytes of its own."""
        return 1000

    def status(self) -> list[str]:
        """Lines for the menu."""
        return []


class Drivers:
    """Those that the loop runs. One may be added while it does."""

    def __init__(self, jobs: "Jobs") -> None:
        self.all: list[Driver] = []
        self.running: list[Iterator[None]] = []
        self._jobs = jobs

    def add(self, driver: Driver) -> None:
        self.running.append(driver.run())
        self.all.append(driver)
        self._jobs.chores.append(driver.poll)

    def restart(self) -> None:
        """An exception ends a generator for good."""
        self.running[:] = [driver.run() for driver in self.all]
