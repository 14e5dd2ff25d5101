"""Plays numbered notes into ports, and accounts for each of them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from picorig.firmware import IN_PINS, check_console
from picorig.messages import arrivals, packets
from picorig.pico import Input, Output, Pico, Round, Timed

WIRE_GAP_US = 960
PLAYED_GAP_US = 4100
_FIRST_HOST_CHANNEL = 8
_DRAIN_MS = 200  # longer than any pass of an overloaded Pico
_MOST_DRAINS = 100
_STRAGGLERS_MS = 1500
_SYSEX_CODES = range(4, 8)
_CLOCK = b"\xf8"


class Part(NamedTuple):
    """The notes of one channel: where they go in, and where they should come out, at what velocity."""

    channel: int
    source: Input
    targets: tuple[str, ...]
    velocity: int = 64
    cable: int = 0
    """For notes from the host; counted from 0."""


def from_jack(index: int, *targets: str, velocity: int = 64) -> Part:
    return Part(index, IN_PINS[index], targets or ("cable1",), velocity)


def from_host(index: int) -> Part:
    """For a jack, by way of a fold in which channel 9 is cable1, channel 10 cable2, and so on."""
    return Part(_FIRST_HOST_CHANNEL + index, "midi", (f"jack{index + 1}",))


def to_cable(index: int) -> Part:
    """From a jack to the USB port of the same number."""
    return from_jack(index, f"cable{index + 1}")


def from_cable(index: int) -> Part:
    """From a USB port of its own to the jack of the same number."""
    return from_host(index)._replace(cable=index)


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

    def __init__(self, parts: Sequence[Part], gap_us: float) -> None:
        self.output = Output()
        """All that has left the board since the first note."""
        self._parts = parts
        self._gap_us = gap_us
        self._sent_us: list[list[float]] = []

    def play(self, pico: Pico, seconds: float, meanwhile: Sequence[Round] = ()) -> None:
        """Play on for a time, with the rounds of `meanwhile` spread evenly through it."""
        first, count = len(self._sent_us), 2 * int(seconds * 1e6 / self._gap_us / 2)
        rounds = [[self._input(part, first + index) for part in self._parts] for index in range(count)]
        for index, extra in enumerate(meanwhile):
            rounds[index * count // len(meanwhile)] += extra
        self._sent_us += pico.play(rounds, self._gap_us)
        self.output.extend(pico.take())

    def finish(self, pico: Pico) -> tuple[Tally, Output]:
        """Drain, and tally. Raises RigError if the firmware has complained."""
        self.drain(pico)
        check_console(self.output.console)
        return self.tally(), self.output

    def drain(self, pico: Pico) -> None:
        """Run until nothing but clock comes out any more."""
        for _ in range(_MOST_DRAINS):
            output, _ = pico.step(_DRAIN_MS)
            self.output.extend(output)
            if all(data == _CLOCK for messages in arrivals(output).values() for _, data in messages):
                break
        with pico.dozing():
            self.output.extend(pico.step(_STRAGGLERS_MS)[0])

    def tally(self) -> Tally:
        """Compare what came out with what went in. Clocks, and sysex for the host, are passed over."""
        others = [packet for packet in self.output.midi if packet.data[0] & 15 not in _SYSEX_CODES]
        output = replace(self.output, midi=others)
        received: dict[tuple[str, int], list[Timed]] = defaultdict(list)
        for port, messages in arrivals(output).items():
            for message in messages:
                if message.data != _CLOCK:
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
        return tally

    @staticmethod
    def _input(part: Part, index: int) -> tuple[Input, bytes]:
        message = note(part.channel, index)
        return part.source, packets(message, part.cable) if part.source == "midi" else message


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
