"""Keeps a trial going in real time. One thread calls `run`, and any thread may call the rest."""

import queue
import time
from collections import deque
from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

from circuitklik.editor.trial.trial import Trial
from circuitklik.editor.trial.watch import Passage
from circuitklik.errors import KlikError
from circuitklik.midi.scores import Score

_STEP_S = 0.01
_LONGEST_STEP_S = 0.25  # a longer gap, as when the computer sleeps, is not made up for
_AFTER_EDIT_S = 0.3  # a start takes the processor from the page, which should answer first
_ON_THE_WIRE_MS = 3  # in which a key's message has come out again


class Report(NamedTuple):
    """What has happened in one step."""

    passages: list[Passage]
    remarks: list[str]  # of the board on its console, or ours
    restarted: bool = False  # so whatever sounded has ended


class Player:
    def __init__(self, own_files: Mapping[str, bytes]) -> None:
        self.listeners: list[Callable[[Report], None]] = []  # called in the thread of `run`
        self.scene = 1  # that is playing
        self._own_files = own_files
        self._work: queue.SimpleQueue[Callable[[], None] | None] = queue.SimpleQueue()
        self._wanted: Mapping[str, bytes] | None = None
        self._wanted_at = 0.0
        self._loaded: Mapping[str, bytes] | None = None
        self._trial: Trial | None = None
        self._score: deque[tuple[float, str, bytes]] = deque()  # what is still to come, by the wall clock
        self._console = ""

    def load(self, files: Mapping[str, bytes]) -> None:
        """The board starts afresh with these, in the same scene, before anything more is played."""
        self._wanted, self._wanted_at = files, time.monotonic()

    def choose_scene(self, scene: int) -> None:
        self._work.put(partial(self._choose_scene, scene))

    def play(self, port: str, message: bytes) -> None:
        self._work.put(partial(self._play, port, message))

    def press(self, pin: str) -> None:
        """Tread on a footswitch."""
        self._work.put(partial(self._press, pin))

    def play_score(self, port: str, score: Score) -> None:
        self._work.put(partial(self._start_score, port, score))

    def restart(self) -> None:
        """Stop the file, and all that sounds."""
        self._work.put(self._restart)

    def close(self) -> None:
        self._work.put(None)

    def run(self) -> None:
        """Until `close`. Only in the main thread can the simulator break into a pipe that hangs."""
        last = time.monotonic()
        while True:
            try:
                work = self._work.get(timeout=_STEP_S)
            except queue.Empty:
                work = _nothing
            if work is None:
                return self._stop()
            now = time.monotonic()
            try:
                self._step(work, min(now - last, _LONGEST_STEP_S))
            except KlikError as error:
                self._stop()
                self._report(Report([], [str(error)], restarted=True))
            last = now

    def _step(self, work: Callable[[], None], elapsed_s: float) -> None:
        is_due = work is not _nothing or time.monotonic() - self._wanted_at > _AFTER_EDIT_S
        if (wanted := self._wanted) is not None and wanted != self._loaded and is_due:
            self._stop()
            self._loaded = wanted
            self._trial = Trial({**self._own_files, **wanted})
            self._choose_scene(self.scene)
            self._report(Report([], [], restarted=True))
        work()
        if not self._trial:
            self._score.clear()
            return
        while self._score and self._score[0][0] <= time.monotonic():
            self._trial.play(*self._score.popleft()[1:])
        self._trial.simulator.wait(elapsed_s * 1000)
        self.scene = self._trial.scene
        *lines, self._console = (self._console + self._trial.simulator.take_console()).split("\n")
        passages, remarks = self._trial.take_passages(), [line.strip() for line in lines if line.strip()]
        if passages or remarks:
            self._report(Report(passages, remarks))

    def _play(self, port: str, message: bytes) -> None:
        if self._trial:
            self._trial.play(port, message)
            if self._work.empty():
                self._trial.simulator.wait(_ON_THE_WIRE_MS)

    def _press(self, pin: str) -> None:
        if self._trial:
            self._trial.press(pin)

    def _choose_scene(self, scene: int) -> None:
        if self._trial:
            self._trial.choose_scene(scene)

    def _start_score(self, port: str, score: Score) -> None:
        start = time.monotonic()
        self._score = deque((start + time_ms / 1000, port, message) for time_ms, message in score)

    def _restart(self) -> None:
        self._score.clear()
        self._loaded = None

    def _stop(self) -> None:
        if self._trial:
            self._trial.simulator.close()
        self._trial = None

    def _report(self, report: Report) -> None:
        for listener in list(self.listeners):
            listener(report)


def _nothing() -> None:
    pass
