"""The emulated Pico or Pico 2, as a Node process. emulator/pico.js says what each command does."""

import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, Literal, NamedTuple, Self

from circuitklik.errors import KlikError

RIG = Path(__file__).resolve().parent.parent
PICO, PICO_2 = BOARDS = ("Pico", "Pico 2")

Stream = Literal["console", "data", "midi"]
Input = int | Stream
"""A GPIO number, or one of the host's streams."""
Round = Sequence[tuple[Input, bytes]]
Files = Mapping[str, str | bytes]


class RigError(KlikError):
    """The emulator, or the firmware on it, cannot do what was asked."""


class Timed(NamedTuple):
    us: float
    data: bytes


class LineCost(NamedTuple):
    file: str
    name: str
    line: int
    runs: int
    us: float
    misses: int
    allocations: int


class Pad(NamedTuple):
    pull_up: bool
    pull_down: bool
    milliamps: int


class Status(NamedTuple):
    us: float
    steady_ms: float
    """For how long the firmware's loop has gone round with no stall."""
    calm_ms: float
    """For how long it has taken no memory, as it does for any change of its settings."""
    unsent: int
    """How many bytes the host still holds."""
    cables: int
    """How many MIDI ports the host shows; 0 until it has read the descriptors."""
    channels: list[str]
    """Which of console, data, midi and drive the host has open."""


@dataclass
class Output:
    midi: list[Timed] = field(default_factory=list)
    """USB-MIDI event packets, at the host's read."""
    jacks: dict[int, list[Timed]] = field(default_factory=dict)
    """Single bytes by GPIO number, at the end of their stop bit."""
    console: str = ""
    data: bytes = b""
    resets: list[str] = field(default_factory=list)
    """The cause of each: watchdog, software or bootloader."""

    def extend(self, later: "Output") -> None:
        self.midi += later.midi
        for pin, timed in later.jacks.items():
            self.jacks.setdefault(pin, []).extend(timed)
        self.console += later.console
        self.data += later.data
        self.resets += later.resets


class Pico:
    """One board, just out of reset: the one that the UF2 is for, as `board` names it. Times are emulated."""

    def __init__(
        self, uf2: Path, drive: Path | None = None, files: Files | None = None, usb: bool = True
    ) -> None:
        self._process = subprocess.Popen(
            ["node", RIG / "emulator" / "serve.js"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, "PYTHON": sys.executable},
            encoding="utf-8",
        )
        try:
            self.board: str = self._ask(
                "start", {"uf2": str(uf2), "drive": drive and str(drive), "files": files or {}, "usb": usb}
            )
        except RigError:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._process.kill()
        self._process.communicate()

    @property
    def status(self) -> Status:
        return Status(*self._ask("status").values())

    @property
    def us(self) -> float:
        return self.status.us

    @property
    def steady_ms(self) -> float:
        return self.status.steady_ms

    @property
    def unsent(self) -> int:
        return self.status.unsent

    @property
    def descriptors(self) -> Any:
        """The USB descriptors, or None until the host has read them."""
        return self._ask("descriptors")

    def send(self, to: Input, data: bytes) -> float:
        """Queue bytes. Returns the time of a jack's last stop bit, or for the host the present time."""
        return float(self._ask("send", to, data))

    def play(self, rounds: Sequence[Round], gap_us: float) -> list[list[float]]:
        """Send one round in each gap. Returns what `send` would for each entry."""
        return list(self._ask("play", rounds, gap_us))

    def run(self, ms: float) -> None:
        self._ask("run", ms)

    def step(self, ms: float) -> tuple[Output, Status]:
        """`run`, `take` and `status` in one request."""
        output, status = self._ask("step", ms)
        return _output(output), Status(*status.values())

    @contextmanager
    def dozing(self) -> Iterator[None]:
        """Meanwhile an idle loop goes round less often, which saves most of the work and blurs timing."""
        self._ask("setDozing", True)
        try:
            yield
        finally:
            self._ask("setDozing", False)

    def take(self) -> Output:
        """All that has left the board since the last call."""
        return _output(self._ask("take"))

    def take_longest_stop_ms(self) -> float:
        """The longest time between two passes of the loop since the last call, flash erases aside."""
        return float(self._ask("takeLongestStopMs"))

    def pad(self, pin: int) -> Pad:
        return Pad(*self._ask("pad", pin).values())

    def read_file(self, name: str) -> str:
        return str(self._ask("readFile", name))

    def plug(self, plugged: bool) -> None:
        self._ask("plug", plugged)

    def set_reading(self, stream: Stream, reading: bool) -> None:
        self._ask("setReading", stream, reading)

    def save(self, files: Files) -> None:
        self._ask("save", files)

    def power_cycle(self, usb: bool = True) -> None:
        self._ask("powerCycle", usb)

    def snapshot(self) -> Callable[[], object]:
        """Returns a function that brings the board back to this moment, any number of times."""
        return partial(self._ask, "restore", self._ask("snapshot"))

    def free_heap(self) -> int:
        return int(self._ask("freeHeap"))

    def start_profile(self) -> None:
        self._ask("startProfile")

    def finish_profile(self) -> list[LineCost]:
        return [LineCost(**line) for line in self._ask("finishProfile")]

    def _ask(self, *request: object) -> Any:
        assert self._process.stdin and self._process.stdout
        print(json.dumps(request, default=list), file=self._process.stdin, flush=True)
        line = self._process.stdout.readline()
        if not line:
            raise RigError("the emulator has stopped")
        answer = json.loads(line)
        if "error" in answer:
            raise RigError(answer["error"])
        return answer["result"]


def _output(raw: dict[str, Any]) -> Output:
    return Output(
        midi=[Timed(event["us"], bytes(event["packet"])) for event in raw["midi"]],
        jacks={
            int(pin): [Timed(event["us"], bytes([event["byte"]])) for event in events]
            for pin, events in raw["jacks"].items()
        },
        console=bytes(raw["console"]).decode(errors="replace"),
        data=bytes(raw["data"]),
        resets=[reset["cause"] for reset in raw["resets"]],
    )
