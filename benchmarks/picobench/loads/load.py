"""What every load has, and the plainest kind: notes from port to port."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from picorig.pico import LineCost, Pico
from picorig.settings import FOUR_BY_FOUR
from picorig.traffic import Part, Tally, Traffic

_QUANTILES = 50


class Figure(NamedTuple):
    text: str
    quantiles_ms: Sequence[float] = ()
    """Of the delay, evenly spaced from the least to the worst."""


@dataclass(frozen=True)
class Trial:
    """A board that has just booted with a load's settings, and how to measure it."""

    pico: Pico
    seconds: float | None = None
    """In place of the load's own length."""
    profiled: bool = False
    profile: list[LineCost] = field(default_factory=list)
    details: list[str] = field(default_factory=list)
    """Lines that explain the figure to whoever is tuning."""

    @contextmanager
    def measuring(self, always_profile: bool = False) -> Iterator[None]:
        if self.profiled or always_profile:
            self.pico.start_profile()
        yield
        if self.profiled or always_profile:
            self.profile.extend(self.pico.finish_profile())

    def play(self, parts: Sequence[Part], gap_us: float, seconds: float) -> Traffic:
        traffic = Traffic(parts, gap_us)
        with self.measuring():
            traffic.play(self.pico, self.seconds or seconds)
        return traffic


@dataclass(frozen=True)
class Load(ABC):
    about: str
    """What is played or measured, for the manual."""
    tables: str | None = field(default=FOUR_BY_FOUR, kw_only=True)
    """The settings; None for the drive's own file. Loads with the same settings share one boot."""
    pipe: str = field(default="", kw_only=True)
    """The source of pipes/mine.py."""
    usb_ports: int = field(default=1, kw_only=True)
    """How many MIDI ports the host must see."""
    large: bool = field(default=False, kw_only=True)
    """Whether it is a figure, and no failure, that a Pico has no room for it."""

    @abstractmethod
    def measure(self, trial: Trial) -> Figure:
        """Raises RigError if the firmware does not do what the settings ask."""


@dataclass(frozen=True)
class Notes(Load):
    parts: Sequence[Part]
    gap_us: float
    seconds: float = 2

    def measure(self, trial: Trial) -> Figure:
        tally, _ = trial.play(self.parts, self.gap_us, self.seconds).finish(trial.pico)
        if not tally.intact:
            return Figure(losses(tally))
        last = len(tally.latencies_ms) - 1
        quantiles = [tally.latencies_ms[round(last * step / _QUANTILES)] for step in range(_QUANTILES + 1)]
        return Figure(f"{tally.median_ms:.2f} / {tally.worst_ms:.2f} ms", [round(ms, 3) for ms in quantiles])


def losses(tally: Tally) -> str:
    if tally.intact:
        return "nothing lost"
    faults = {"wrong": tally.wrong, "stuck": tally.stuck, "releases added": tally.rescued}
    return f"loses {tally.lost:,} of {tally.expected:,}" + "".join(
        f", {count:,} {name}" for name, count in faults.items() if count
    )
