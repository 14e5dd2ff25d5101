"""One version of the settings, running in the simulator. It belongs to the thread that made it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path

from circuitklik.board.pins import PINS
from circuitklik.board.shipped import LIBRARIES, SCRIPTS
from circuitklik.editor.trial.watch import Passage, Watch
from circuitklik.midi.files import read_bytes
from circuitklik.midi.messages import Splitter
from circuitklik.sim.simulator import Simulator

_PRESS_MS = 120
_LONGEST_CHANGE_MS = 1000


class Trial:
    def __init__(self, files: Mapping[str, bytes]) -> None:
        """`files` are laid over the shipped ones."""
        self._passages: list[Passage] = []
        self._splitters: dict[str, Splitter] = defaultdict(Splitter)
        self._watch = watch = Watch(self._note)
        self._simulator: Simulator | None = None
        self.simulator = self._simulator = Simulator(files={**files, **watch.files}, models=watch.models)
        self.simulator.take_console()  # the page shows the mistakes already

    @property
    def scene(self) -> int:
        return int(self._watch.device.router.scene) if self._watch.device else 1

    def choose_scene(self, scene: int) -> None:
        """As the serial menu does, so the settings need no source for it."""

        def task() -> Iterator[None]:
            device.choose_scene(scene)
            yield

        if device := self._watch.device:
            device.jobs.tasks.add(task())
            self.simulator.wait_until(lambda: not device.jobs.tasks.busy, _LONGEST_CHANGE_MS)

    def press(self, pin: str) -> None:
        """Tread on a footswitch. A pin that a Pico lacks takes nothing."""
        for closed in (True, False) if pin in PINS else ():
            self.simulator.board.set_switch(PINS[pin].number, closed)
            self.simulator.wait(_PRESS_MS)

    def play(self, port: str, message: bytes) -> None:
        """A port that these settings lack takes nothing."""
        if port in self.simulator.ports:
            self._note(Passage(port, entered=message))
            self.simulator.play(port, message)

    def take_passages(self) -> list[Passage]:
        self._note_outputs()
        passages, self._passages = self._passages, []
        return passages

    def _note(self, passage: Passage) -> None:
        self._note_outputs()
        self._passages.append(passage)

    def _note_outputs(self) -> None:
        for _, port, data in self._simulator.take_outputs() if self._simulator else ():
            self._passages += [Passage(port, left=[message]) for message in self._splitters[port].split(data)]


def own_files(drive: Path) -> dict[str, bytes]:
    """The drive's pipes, and what they may import. The firmware is ours, as is the reader that judges."""
    modules = [*drive.glob("*.py"), *drive.glob("lib/**/*.py")]
    paths = [*drive.glob("pipes/*.[pP][yY]"), *modules]
    ours = tuple(f"lib/{library}/" for library in LIBRARIES) + SCRIPTS
    names = {path.relative_to(drive).as_posix(): path for path in paths if path.is_file()}
    return {name: read_bytes(path) for name, path in names.items() if not name.startswith(ours)}
