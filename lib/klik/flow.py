"""Plays a source's messages along their ways, so that every release goes where its press went."""

from klik.midi import NO_KEY, PEDAL, key_of
from klik.node import Node
from klik.notes import Notes
from klik.pool import Pool
from klik.source import Source
from klik.walker import MOST_COPIES, Walker

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.outlet import Outlet


class Flow(Walker):
    def __init__(self, pool: Pool) -> None:
        super().__init__()
        self.pool = pool
        self.deliver = self._deliver
        self.strays = Source(pool)  # owns the pedals that pipes press with no key of their own
        self.notes = Notes(self.strays)
        self.pressing = False  # the message being carried presses a key
        self._source = self.strays
        self._key = self._pressure = NO_KEY
        self._again = 0  # its key was down already
        self._mute = False  # it is sent from memory; pipes still see the key go up

    def play(self, source: Source, node: Node, status: int, first: int, second: int) -> None:
        self._source = source
        self.pressing = self._mute = False
        held = source.held
        bit = 1 << (status & 15)
        if status < 0xA0:
            key, pressed = first, status > 0x8F and second > 0
        else:
            key, pressed = key_of(status, first), second > 63
        if key == NO_KEY:
            if status & 0xF0 == 0xA0 and held[first] & bit:
                self._pressure = -1
                self._mute = True
                self.walk(node, status, first, second)
                self.notes.lean(source, first, status & 15, second, self._pressure)
                return
            if status & 0xF0 == 0xB0 and (first == 123 or first == 120) and source.remembered:
                for note in range(PEDAL):  # "all notes off" cannot reach a route that is gone
                    if held[note] & bit:
                        self.notes.release(source, note, 0x80 | status & 15, 0, True)
        elif pressed:
            channels = held[key]
            self._again = channels & bit
            held[key] = channels | bit
            self._key = key
            self.pressing = True
        elif held[key] & bit:
            self.notes.release(source, key, status, second)
            held[key] ^= bit
            self._mute = True
        self.walk(node, status, first, second)

    def let_go(self) -> None:
        """Keep nothing of the last messages' ways, so that pipes that are out of use can leave RAM."""
        self._source = self.strays
        self._nodes[:] = [Node()] * MOST_COPIES

    def release_strays(self) -> None:
        self.pool.sender = self.strays
        for channel in range(16 if self.strays.remembered else 0):
            self.notes.release(self.strays, PEDAL, 0xB0 | channel, 0)

    def _deliver(self, outlets: "tuple[Outlet, ...]", status: int, first: int, second: int) -> None:
        key = first if status < 0xA0 else key_of(status, first)
        if key == NO_KEY:
            if self._mute and status < 0xB0:
                self._pressure = second
                return
        elif (second > 63) if key == PEDAL else (second and status > 0x8F):
            if not outlets:
                return
            if not self.notes.first_free:
                self.notes.steal()  # now, or its release could end the new note
            try:  # it is sent before it is remembered, which takes 0.1 ms
                for outlet in outlets:
                    outlet.put(status, first, second)
                self.remember(key, status & 15, outlets, False)
            except BaseException:  # such as a reload
                for outlet in outlets:
                    outlet.release(status & 15, key)
                raise
            return
        elif self._mute:
            return
        for outlet in outlets:
            outlet.put(status, first, second)

    def remember(self, sounded: int, channel: int, outlets: "tuple[Outlet, ...]", old: bool) -> None:
        """`old` says that the way of today's messages may not lead to these outlets."""
        if self.pressing:
            source, key = self._source, self._key
            again = self._again
            channel |= (self.status & 15) << 4
        else:
            source, key = self.strays, PEDAL
            again = True
        if not (again and self.notes.has(source, key, channel, sounded, outlets)):
            self.notes.add(source, key, channel, sounded, outlets, old)
