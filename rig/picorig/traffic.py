"""Plays numbered notes into ports, and accounts for each of them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from picorig.firmware import IN_PINS, check_console
from picorig.messages import arrivals, packets
from picorig.pico import Input, Output, Pico, Round, Timed

WIRE_GAP_US = 960
PLAYED_GAP_US = 4100
_FIRST_HOST_CHANNEL = 8
_DRAIN_MS = 500
_MOST_DRAINS = 20
_ONE_ROUND_BYTES = 64


class Part(NamedTuple):
    """The notes of one channel: where they go in, and where they should come out, at what velocity."""

    channel: int
    source: Input
    targets: tuple[str, ...]
    velocity: int = 64


def from_jack(index: int, *targets: str, velocity: int = 64) -> Part:
    return Part(index, IN_PINS[index], targets or ("cable1",), velocity)


def from_host(index: int) -> Part:
    """For a jack, by way of a fold in which channel 9 is cable1, channel 10 cable2, and so on."""
    return Part(_FIRST_HOST_CHANNEL + index, "midi", (f"jack{index + 1}",))


def note(channel: int, index: int, velocity: int = 64) -> bytes:
    """A note-on, then its note-off. The rising note numbers show gaps and reordering."""
    number = 20 + index // 2 % 90
    return bytes([0x80 | channel, number, 64] if index % 2 else [0x90 | channel, number, velocity])


@dataclass
class Tally:
    expected: int = 0
    latencies_ms: list[float] = field(default_factory=list)
    """From the last input bit or the host's send, to the first output bit or the host's read. Sorted."""
    wrong: int = 0
    """Messages that nobody sent: broken, doubled, out of order or on the wrong port."""
    rescued: int = 0
    """Releases of velocity 0, which the firmware sends in place of those that it may have lost."""
    stuck: int = 0

    @property
    def lost(self) -> int:
        return self.expected - len(self.latencies_ms)

    @property
    def intact(self) -> bool:
        return not (self.lost or self.wrong or self.rescued)

    @property
    def median_ms(self) -> float:
        return self.latencies_ms[len(self.latencies_ms) // 2]

    @property
    def worst_ms(self) -> float:
        return self.latencies_ms[-1]


class Traffic:
    """Every part plays one message in each gap."""

    def __init__(self, parts: Sequence[Part], gap_us: float, seconds: float) -> None:
        self._parts = parts
        self._gap_us = gap_us
        self._count = 2 * int(seconds * 1e6 / gap_us / 2)
        self._sent_us: list[list[float]] = []

    def play(self, pico: Pico, meanwhile: Sequence[Round] = ()) -> None:
        """Play it all, with the rounds of `meanwhile` spread evenly through it."""
        rounds = [[self._input(part, index) for part in self._parts] for index in range(self._count)]
        for index, extra in enumerate(meanwhile):
            rounds[index * self._count // len(meanwhile)] += extra
        self._sent_us = pico.play(rounds, self._gap_us)

    def finish(self, pico: Pico) -> tuple[Tally, Output]:
        """Let the outputs drain, and compare what came out with what went in. Clocks are passed over."""
        for _ in range(_MOST_DRAINS):
            held_back = pico.unsent > _ONE_ROUND_BYTES
            pico.run(_DRAIN_MS)
            if not held_back:
                break
        output = pico.take()
        check_console(output.console)
        received: dict[tuple[str, int], list[Timed]] = defaultdict(list)
        for port, messages in arrivals(output).items():
            for message in messages:
                if message.data != b"\xf8":
                    received[port, message.data[0] & 15].append(message)
        tally = Tally()
        for column, part in enumerate(self._parts):
            sent = [
                Timed(times[column], note(part.channel, index, part.velocity))
                for index, times in enumerate(self._sent_us)
            ]
            for port in part.targets:
                _match(sent, received.pop((port, part.channel), []), tally)
        tally.wrong += sum(map(len, received.values()))
        tally.latencies_ms.sort()
        return tally, output

    @staticmethod
    def _input(part: Part, index: int) -> tuple[Input, bytes]:
        message = note(part.channel, index)
        return part.source, packets(message) if part.source == "midi" else message


def _match(sent: list[Timed], received: list[Timed], tally: Tally) -> None:
    tally.expected += len(sent)
    start = 0
    sounding: set[bytes] = set()
    for us, message in received:
        kind, key, velocity = message[0] >> 4, message[1:2], message[2:]
        if kind == 9 and velocity != b"\0":
            sounding.add(key)
        elif kind in (8, 9) and velocity:
            sounding.discard(key)
        found = next((at for at in range(start, len(sent)) if sent[at].data == message), None)
        if found is not None and sent[found].us <= us:
            tally.latencies_ms.append((us - sent[found].us) / 1000)
            start = found + 1
        elif kind == 8 and velocity == b"\0":
            tally.rescued += 1
        else:
            tally.wrong += 1
    tally.stuck += len(sounding)
