"""Changes of the settings by sysex and by menu, while four jacks play at wire rate."""

import re
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

from picobench.loads.load import Figure, Load, Trial, losses
from picorig.firmware import NO_ROOM, PROMPT
from picorig.messages import joined, packets, unpacked
from picorig.pico import RigError
from picorig.settings import EIGHT_PIPES, EIGHT_PIPES_BY_SYSEX
from picorig.traffic import WIRE_GAP_US, Traffic, from_jack

_SLICE_SECONDS = 0.04
_PATIENCE_SECONDS = 120
_CALM_MS = 60
_LONGEST_AFTERMATH_SECONDS = 5
_HEADER = "F0 77 77 78"
_ACK = bytes.fromhex(f"{_HEADER} 06 03")
_DONE = _ACK + b"\x00\xf7"
_SYSEX = re.compile(rb"\xf0[\0-\x7f]*\xf7")
_ADDITIONS = [f"11 01 00 01 {pipe}" for pipe in EIGHT_PIPES_BY_SYSEX.values()]

# Both make the same changes, and leave alone the way of the four jacks' notes to the host.
_COMMANDS = {
    "the first command": ["06 02"],
    "a route": ["0F 01 00 01 01 02"],
    "a new pipe": _ADDITIONS[:1],
    "attaching a slot": ["11 00 02 00 01 01"],
    "filling a slot": _ADDITIONS[1:],
    "a clock": ["0F 01 02 00 01 03", "0C 00 00 01"],
    "thru": ["0E 03 00 01 01"],
    "a dump": ["05 7F 00 00 00"],
}
_KEYS = {
    "opening the menu": [""],
    "a route": ["4\r2\rjack3\r"],
    "a new pipe": [f"p\r1\radd {EIGHT_PIPES[0]}\r"],
    "attaching a slot": ["4\r2\r\r1"],
    "filling a slot": ["p\r1\r" + "".join(f"add {words}\r" for words in EIGHT_PIPES[1:])],
    "a clock": ["v\r1\rjack4\r", "c\r1\r\r\ron\r\r"],
    "thru": ["6\r1\rjack2\r\r\ron", "6\r1\r\r\r\roff"],  # left on, it would take jack1 from a silent host
    "the routing table": ["1"],
    "a dump": ["d"],
    "saving": ["s"],
}


class _Stage:
    """Keeps the four jacks playing, and notes the longest stop of each change."""

    def __init__(self, trial: Trial) -> None:
        self.pico = trial.pico
        self.traffic = Traffic([from_jack(index) for index in range(4)], WIRE_GAP_US)
        self.stops_ms: dict[str, float] = {}
        self.refused: list[str] = []
        self._details = trial.details

    def command(self, name: str, commands: list[bytes]) -> list[bytes]:
        """Send commands at once, and return the replies that are not ACKs."""
        start, replies = len(self.traffic.output.midi), list[bytes]()

        def acknowledged() -> bool:
            sysex = [packet for packet in self.traffic.output.midi[start:] if 4 <= packet.data[0] <= 7]
            replies[:] = _SYSEX.findall(joined(unpacked(sysex)))
            return sum(reply.startswith(_ACK) for reply in replies) >= len(commands)

        self.pico.send("midi", packets(b"".join(commands)))
        self._play_through(name, acknowledged)
        if replies.count(_DONE) < len(commands):
            self.refused.append(name)
        return [reply for reply in replies if not reply.startswith(_ACK)]

    def type(self, name: str, dialogues: list[str]) -> None:
        """Each dialogue ends at the menu's prompt, after one more Enter."""
        output = self.traffic.output
        start = len(output.console)
        self.pico.send("console", "".join(f"{keys}\r" for keys in dialogues).encode())
        self._play_through(name, lambda: output.console[start:].count(PROMPT) >= len(dialogues))
        answer = output.console[start:]
        if NO_ROOM.search(answer):
            self.refused.append(name)
        elif "Not taken" in answer or "is not a key" in answer:
            raise RigError(f"the menu does not understand the keys for {name}:\n{answer}")

    def _play_through(self, name: str, answered: Callable[[], bool]) -> None:
        start_us = self.pico.us
        self.pico.take_longest_stop_ms()
        if not self._play_until(answered, _PATIENCE_SECONDS):
            raise RigError(f"{name} gets no answer. The console says:\n{self.traffic.output.console}")
        answered_ms = (self.pico.us - start_us) / 1000
        self._play_until(self._is_calm, _LONGEST_AFTERMATH_SECONDS)
        self.stops_ms[name] = stop_ms = self.pico.take_longest_stop_ms()
        self._details.append(f"{name}: longest stop {stop_ms:.1f} ms, answered within {answered_ms:.0f} ms")

    def _play_until(self, done: Callable[[], bool], seconds: float) -> bool:
        for _ in range(int(seconds / _SLICE_SECONDS)):
            self.traffic.play(self.pico, _SLICE_SECONDS)
            if done():
                return True
        return False

    def _is_calm(self) -> bool:
        status = self.pico.status
        return status.steady_ms > 0 and status.calm_ms >= _CALM_MS


@dataclass(frozen=True)
class _Changes(Load):
    @abstractmethod
    def change(self, stage: _Stage) -> None: ...

    def measure(self, trial: Trial) -> Figure:
        stage = _Stage(trial)
        with trial.measuring():
            self.change(stage)
        stage.traffic.drain(trial.pico)
        name, stop_ms = max(stage.stops_ms.items(), key=lambda stop: stop[1])
        refusals = f"; refuses {', '.join(stage.refused)}" if stage.refused else ""
        return Figure(f"stops {stop_ms:,.0f} ms, for {name}; {losses(stage.traffic.tally())}{refusals}")


@dataclass(frozen=True)
class SysexChanges(_Changes):
    def change(self, stage: _Stage) -> None:
        for name, commands in _COMMANDS.items():
            replies = stage.command(name, [bytes.fromhex(f"{_HEADER} {text} F7") for text in commands])
        if replies:
            stage.command("restoring it", replies)
        stage.command("saving", [bytes.fromhex(f"{_HEADER} 06 06 F7")])


@dataclass(frozen=True)
class MenuChanges(_Changes):
    def change(self, stage: _Stage) -> None:
        for name, dialogues in _KEYS.items():
            stage.type(name, dialogues)
