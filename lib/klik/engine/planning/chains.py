"""Hands out chains for new settings, and builds only those whose slots have changed."""

from micropython import const

from klik import console, memory
from klik.engine.planning.slot import SlotBuilder
from klik.engine.slots.chain import Chain
from klik.midi.port_names import port_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from klik.engine.dispatch.dispatcher import Dispatcher
    from klik.engine.router import Plan
    from klik.engine.slots.chain import Entries
    from klik.memory import Task
    from klik.settings.model import Settings

_MOST_IN_A_CHAIN = const(64)  # pipes
_MOST_IN_A_SCENE = const(256)  # each copy that LOOPBCK sends round may need a chain of its own


class ChainBuilder:
    """One is made for each change. It adds to the new plan, and leaves the old one untouched."""

    def __init__(self, dispatcher: "Dispatcher", settings: "Settings", old: "Plan", new: "Plan") -> None:
        self.dispatcher = dispatcher
        self._old, self._new = old, new
        self._settings = settings  # of the scene in hand, as are the next three
        self._slots: dict[int, Entries] = {}
        self._chains: list[Chain] = []
        self._built = 0

    def turn_to(self, settings: "Settings") -> "Task":
        """Start on a scene: read its attached slots, and those that chains are known to call."""
        self._settings, self._slots, self._chains, self._built = settings, {}, [], 0
        slots = set(settings.attached_slots())
        for chain in self._old.chains + self._new.chains:
            slots.update(chain.slots if len(chain.slots) > 1 else ())
        for slot in sorted(slots):
            yield from self._read_slot(slot)

    def entries_of(self, slot: int) -> "Entries":
        """A slot's pipes, less those that are bypassed, missing or broken."""
        return self._slots.get(slot, ())

    def chain(self, inputs: tuple[int, ...], slot: int, running: int) -> Chain:
        """It may yet have to be built."""
        key = (inputs, slot, running)
        chain = self._find(key, self._new.chains)
        if chain is None:
            chain = self._find(key, self._old.chains) or Chain(inputs, slot, running)
            self._new.chains.append(chain)
        if chain not in self._chains:
            self._chains.append(chain)
            self._built += chain.size()
        return chain

    def build(self, chain: Chain) -> "Task":
        """Slots that call each other are built from a list of work, as the stack is too small to recurse."""
        if not chain.unbuilt:
            return
        has_room, size = self._built < _MOST_IN_A_SCENE, 0
        if not has_room:
            console.say_once(
                "The slots and their copies need over %d pipes: some are left out." % _MOST_IN_A_SCENE
            )
        while chain.unbuilt:
            start, slot, running, after = chain.unbuilt.pop()
            entries = chain.slots[slot] = (yield from self._read_slot(slot)) if has_room else ()
            if size + len(entries) > _MOST_IN_A_CHAIN:
                name = port_name(chain.key[0][0])
                console.say_once(
                    "%s passes over %d pipes: further slots are left out." % (name, _MOST_IN_A_CHAIN)
                )
                entries = ()
            size += len(entries)
            yield from SlotBuilder(self.dispatcher, chain, running | 1 << slot).build(start, entries, after)
        self._built += size
        if size and len(chain.slots) == 1 and not chain.copies:
            yield from self._find_tables(chain, chain.slots[chain.key[1]])

    def _find(self, key: object, chains: list[Chain]) -> "Chain | None":
        for chain in chains:
            if chain.key == key and all(self.entries_of(slot) == chain.slots[slot] for slot in chain.slots):
                return chain
        return None

    def _find_tables(self, chain: Chain, entries: "Entries") -> "Task":
        for other in self._new.chains + self._old.chains:
            if other.tables and other.slots[other.key[1]] == entries:
                chain.tables = other.tables
                return
        if not memory.is_frugal and all(
            not live and pipe.suits_tables(values) for pipe, values, live in entries
        ):
            try:
                chain.tables = yield from memory.load_once("klik.engine.planning.tables").work_out(entries)
            except MemoryError:
                pass  # the chain does the same, only more slowly

    def _read_slot(self, slot: int) -> "Generator[None, None, Entries]":
        catalog, checked = self._settings.catalog, self._new.entries
        if slot in self._slots or not catalog:
            return self.entries_of(slot)
        if slot not in self._settings.attached_slots():  # those have been read
            from klik.engine.planning.entries import read_slot

            yield from read_slot(self._settings, slot, self._old, self._new)
        entries = []
        for index, written in enumerate(self._settings.get("slot%d.pipes" % slot)):
            live = self._new.live_values.get((slot, index, written))
            entry = (live.pipe, live.written, live) if live else checked.get(written)
            if entry and written[0] not in catalog.failures:
                entries.append(entry)
        self._slots[slot] = tuple(entries)
        return self._slots[slot]
