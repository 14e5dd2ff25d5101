"""Loads that time something other than notes: a long sysex, a clock, the start."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

from picobench.loads.load import Figure, Load, Trial, losses
from picorig.firmware import IN_PINS, OUT_PINS, SETTLE_MS
from picorig.messages import BYTE_US, arrivals, joined, packets, unpacked
from picorig.pico import Timed
from picorig.traffic import PLAYED_GAP_US, from_jack


@dataclass(frozen=True)
class Sysex(Load):
    """Timed from the first bit or packet in, to the last one out."""

    to_host: bool
    size: int = 16 * 1024

    def measure(self, trial: Trial) -> Figure:
        pico = trial.pico
        size = int(trial.seconds * 1e6 / BYTE_US) if trial.seconds else self.size
        # A prime period, so that a block which is lost or doubled shows.
        sysex = b"\xf0\x7d" + bytes(index % 127 for index in range(size - 3)) + b"\xf7"
        received: list[Timed] = []
        start_us = pico.us
        with trial.measuring():
            if self.to_host:
                pico.send(IN_PINS[0], sysex)
            else:
                pico.send("midi", packets(sysex))
            while not received or not received[-1].data.endswith(b"\xf7"):
                pico.run(200)
                output = pico.take()
                more = unpacked(output.midi) if self.to_host else output.jacks.get(OUT_PINS[0])
                if not more:
                    break
                received += more
        if joined(received) != sysex:
            return Figure(f"damaged: {len(joined(received))} of {size} bytes came out")
        rate = size * BYTE_US / (received[-1].us - start_us)
        return Figure(f"whole, {rate:.2%} of wire rate")


@dataclass(frozen=True)
class Clock(Load):
    """A tick's time is on an exact grid at the set tempo, laid through the median tick."""

    bpm: float
    ports: Sequence[str]
    seconds: float = 5

    def measure(self, trial: Trial) -> Figure:
        period_us = 60e6 / self.bpm / 24
        start_us = trial.pico.us
        traffic = trial.play([from_jack(0)], PLAYED_GAP_US, self.seconds)
        end_us = trial.pico.us
        due = int((end_us - start_us) / period_us)
        tally, output = traffic.finish(trial.pico)
        if not tally.intact:
            return Figure(losses(tally))
        worst_us = 0.0
        for port in self.ports:
            ticks = [us for us, message in arrivals(output)[port] if message == b"\xf8" and us < end_us]
            if abs(len(ticks) - due) > 1:
                return Figure(f"{len(ticks)} ticks of {due} on {port}")
            offsets = [us - index * period_us for index, us in enumerate(ticks)]
            worst_us = max(worst_us, max(offsets) - median(offsets), median(offsets) - min(offsets))
        return Figure(f"every tick within {worst_us / 1000:.2f} ms")


@dataclass(frozen=True)
class Boot(Load):
    def measure(self, trial: Trial) -> Figure:
        return Figure(f"{trial.pico.us / 1e6 - SETTLE_MS / 1000:.2f} s")
