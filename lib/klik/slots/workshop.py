"""Hands out chains, and builds only those whose slots have changed."""

from micropython import const

from klik import console, modules
from klik.flow import Flow
from klik.settings import Mistake
from klik.slots.chain import Chain

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.loop import Job
    from klik.settings.model import Settings
    from klik.slots.chain import Entry, Pipes
    from klik.slots.timers import Timers

MOST_BUILT = const(256)  # pipes in all chains; each copy that LOOPBCK sends round may need its own


class Workshop:
    def __init__(self, flow: Flow, settings: "Settings", jobs: "list[Job]") -> None:
        self.timers: Timers | None = None
        self.flow = flow
        self._jobs = jobs
        self._settings = settings
        self._running: dict[tuple[tuple[int, ...], int, int], Chain] = {}
        self._checked: dict[int, Pipes] = {}
        self.begin()

    def begin(self) -> None:
        """Start on new settings. Until `commit`, what is running is untouched."""
        self._chains: dict[tuple[tuple[int, ...], int, int], Chain] = {}
        self._pipes: dict[int, Pipes] = {}
        self._built = 0

    def commit(self) -> None:
        self._running, self._checked = self._chains, self._pipes
        self.begin()

    def need_timers(self) -> "Timers":
        if not self.timers:
            from klik.slots.timers import Timers

            self.timers = Timers(self.flow)
            self._jobs.append(self.timers)
        return self.timers

    def pipes_of(self, slot: int) -> "Pipes":
        if slot not in self._pipes:
            slots = list(self._checked.values()) + list(self._pipes.values())
            checked = {entry: entry for pipes in slots for entry in pipes}
            self._pipes[slot] = _working_pipes(self._settings, slot, checked)
        return self._pipes[slot]

    def chain(self, ports: tuple[int, ...], slot: int, running: int) -> Chain:
        """It may yet have to be built."""
        key = (ports, slot, running)
        if key not in self._chains:
            chain = self._running.get(key)
            if not chain or any(self.pipes_of(slot) != pipes for slot, pipes in chain.slots.items()):
                chain = Chain(self, self._settings, ports[0], running)
            self._built += chain.size
            self._chains[key] = chain
        return self._chains[key]

    def stands_alone(self, port: int, slot: int) -> bool:
        """Whether an input's slot neither copies nor calls another. It is built to find out."""
        key = ((port,), slot, 0)
        wanted = key in self._chains
        chain = self.chain(*key)
        self.build(chain)
        alone = not chain.copies and len(chain.slots) == 1
        if not (alone or wanted):
            self._built -= self._chains.pop(key).size
        return alone

    def build(self, chain: Chain) -> None:
        if chain.work and self._built >= MOST_BUILT:
            console.say_once("The slots and their copies need over %d pipes: some are left out." % MOST_BUILT)
            chain.build(lambda slot: [])
        elif chain.work:
            modules.tidy()
            chain.build(self.pipes_of)
            self._built += chain.size


def _working_pipes(settings: "Settings", slot: int, checked: "dict[Entry, Entry]") -> "Pipes":
    """A slot's pipes, less those that are bypassed, missing or broken. Equal entries take RAM once."""
    pipes = []
    catalog = settings.catalog
    for name, values, bypassed in settings.get("slot%d.pipes" % slot):
        if catalog and not bypassed and (pipe := catalog.load(name)):
            catalog.kept.add(name)
            try:  # saved values may be older than the pipe's file
                entry = pipe, pipe.read(values) if isinstance(values, str) else values
                if entry not in checked:
                    pipe.check(entry[1])
                pipes.append(checked.setdefault(entry, entry))
                while modules.load_one(pipe.needs()):
                    pass
            except Mistake as mistake:
                console.say_once("slot%d leaves out a pipe: %s" % (slot, mistake))
    return pipes
