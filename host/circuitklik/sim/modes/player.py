"""Plays scores into a simulator, and shows what comes out."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from circuitklik.midi.messages import SYSEX, Splitter
from circuitklik.midi.scores import Event, Score
from circuitklik.sim.simulator import Simulator
from klik.midi import words

_SYSEX_SHOWN = 12
_LAST_ECHO_MS = 2000


def perform(simulator: Simulator, parts: Iterable[tuple[str, Score]]) -> dict[str, Score]:
    """Play each score into its port, all together, and return what left each port, timed from the start."""
    start = simulator.now_ms
    simulator.take_outputs()
    for port, score in parts:
        for time_ms, message in score:
            simulator.play(port, message, time_ms)
    simulator.settle(_LAST_ECHO_MS)
    splitters: dict[str, Splitter] = defaultdict(Splitter)
    heard: dict[str, Score] = defaultdict(list)
    for time_ms, port, data in simulator.take_outputs():
        for message in splitters[port].split(data):
            heard[port].append(Event(time_ms - start, message))
    return {port: heard[port] for port in simulator.ports if port in heard}


def transcript(scores: Mapping[str, Score]) -> list[str]:
    """A line for each message, in order of time."""
    events = [(event, port) for port, score in scores.items() for event in score]
    events.sort(key=lambda each: each[0].time_ms)
    return [f"{time_ms / 1000:9.4f} s  {port:<10} {describe(message)}" for (time_ms, message), port in events]


def summary(scores: Mapping[str, Score]) -> list[str]:
    return [
        f"{port}: {len(score)} message{'s' * (len(score) != 1)}, {sum(len(each) for _, each in score)} bytes"
        for port, score in scores.items()
    ]


def describe(message: bytes) -> str:
    if message[0] != SYSEX:
        return words.describe(*message)
    more = " ..." if len(message) > _SYSEX_SHOWN else ""
    return f"sysex of {len(message)} bytes: {message[:_SYSEX_SHOWN].hex(' ').upper()}{more}"
