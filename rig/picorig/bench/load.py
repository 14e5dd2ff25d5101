"""What every load has, and the plainest kind: notes from port to port."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from picorig.pico import LineCost, Pico
from picorig.settings import FOUR_BY_FOUR
from picorig.traffic import Part, Tally, Traffic


@dataclass
class Figure:
    text: str
    met: bool | None = None
    """None where there is no target."""
    latencies_ms: Sequence[float] = ()


@dataclass(frozen=True)
class Trial:
    """A board that has just booted with a load's settings, and how to measure it."""

    pico: Pico
    seconds: float | None = None
    """In place of the load's own length."""
    profiled: bool = False
    profile: list[LineCost] = field(default_factory=list)

    @contextmanager
    def measuring(self, always_profile: bool = False) -> Iterator[None]:
        if self.profiled or always_profile:
            self.pico.start_profile()
        yield
        if self.profiled or always_profile:
            self.profile.extend(self.pico.finish_profile())

    def play(self, parts: Sequence[Part], gap_us: float, seconds: float) -> Traffic:
        traffic = Traffic(parts, gap_us, self.seconds or seconds)
        with self.measuring():
            traffic.play(self.pico)
        return traffic


@dataclass(frozen=True, kw_only=True)
class Load(ABC):
    tables: str | None = FOUR_BY_FOUR
    """The settings; None for the drive's own file. Loads with the same settings share one boot."""

    @property
    @abstractmethod
    def target(self) -> str:
        """In words; empty for a load that is only reported."""

    @abstractmethod
    def measure(self, trial: Trial) -> Figure: ...


@dataclass(frozen=True)
class Notes(Load):
    parts: Sequence[Part]
    gap_us: float
    seconds: float = 2
    median_ms: float | None = None
    worst_ms: float | None = None

    @property
    def target(self) -> str:
        limits = {"median": self.median_ms, "worst": self.worst_ms}
        return ", ".join(f"{name} {ms:.2f} ms" for name, ms in limits.items() if ms)

    def measure(self, trial: Trial) -> Figure:
        tally, _ = trial.play(self.parts, self.gap_us, self.seconds).finish(trial.pico)
        if not tally.intact:
            return Figure(describe(tally), False if self.target else None)
        limits = ((tally.median_ms, self.median_ms), (tally.worst_ms, self.worst_ms))
        met = all(round(ms, 2) <= limit for ms, limit in limits if limit) if self.target else None
        return Figure(describe(tally), met, tally.latencies_ms)


def describe(tally: Tally) -> str:
    if tally.intact:
        return f"median {tally.median_ms:.2f} ms, worst {tally.worst_ms:.2f} ms"
    faults = {"wrong": tally.wrong, "stuck": tally.stuck, "releases added": tally.rescued}
    return f"loses {tally.lost} of {tally.expected}" + "".join(
        f", {count} {name}" for name, count in faults.items() if count
    )
