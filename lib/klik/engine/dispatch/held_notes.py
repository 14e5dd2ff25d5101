"""Where the press of each held key went, for keys that passed pipes or outlived their route.

A record says: this key of this source sounds as that note, or holds that control, on those outputs.
Records are numbers, and their fields lie in parallel tables, so that a note allocates nothing. Each is in
two chains: that of the key which was played, oldest first, and that of the key which sounds.
"""

from micropython import const

from klik import memory
from klik.midi import CONTROL_CHANGE, NOTE_OFF, POLY_PRESSURE
from klik.midi.keys import BEND_KEY, KEYS, SUSTAIN_KEY, release_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from klik.engine.ports.output import Output
    from klik.engine.ports.source import KeyHolder
    from klik.midi.keys import KeySet

    Target = Any  # a tuple of outputs; or with AT_PIPE, a pipe that must be shown the release

NOT_PLAYED = const(134)  # after the keys: stands for the key where a pipe held a control with none played

# A record's flags.
AT_PIPE = const(0x80)
_LEFT_BEHIND = const(0x40)
_OWED = const(0x3F)  # note offs of keys that shared its note and have gone, for whatever counts them
_MOST_OWED_TO_SYNTHS = const(15)  # more would outnumber their voices, and take long to send


class HeldNotes:
    def __init__(self, nobody: "KeyHolder") -> None:
        size = 128 if memory.is_nearly_full() else 256  # record 0 means none
        self.first_free = 1
        self.routing = 0  # counts the changes of routing, round and round
        self.sounded = bytearray(size)
        self.channels = bytearray(size)  # played << 4 | sounded
        self.targets: list[Target] = [()] * size
        self._sources = [nobody] * size
        self._played = bytearray(size)
        self._flags = bytearray(size)
        self._made_under = bytearray(size)  # which `routing`
        self._first = bytearray(KEYS + 1)
        self._next = bytearray((record + 1) % size for record in range(size))
        self._first_sounding = bytearray(KEYS)
        self._next_sounding = bytearray(size)
        self._victim = 0

    def add(
        self, source: "KeyHolder", key: int, channels: int, sounded: int, target: "Target", flags: int
    ) -> None:
        """There must be a free record."""
        following = self._next
        record = self.first_free
        self.first_free = following[record]
        following[record] = 0
        self._sources[record] = source
        self._played[record] = key
        self.channels[record] = channels
        self.sounded[record] = sounded
        self.targets[record] = target
        self._flags[record] = flags
        self._made_under[record] = self.routing
        self._next_sounding[record] = self._first_sounding[sounded]
        self._first_sounding[sounded] = record
        source.remembered += 1
        if last := self._first[key]:
            while following[last]:
                last = following[last]
            following[last] = record
        else:
            self._first[key] = record

    def forget(self, record: int) -> None:
        _unchain(self._first_sounding, self._next_sounding, self.sounded[record], record)
        _unchain(self._first, self._next, self._played[record], record)
        self._next[record] = self.first_free
        self.first_free = record
        self._sources[record].remembered -= 1
        self._sources[record] = self._sources[0]
        self.targets[record] = ()

    def steal(self) -> bool:
        """With no record free, end a note early: one that is forgotten could never be ended."""
        last = len(self._flags) - 1
        for _ in range(last):
            record = self._victim = self._victim % last + 1
            if not self._flags[record] & AT_PIPE:
                self.end(record, NOTE_OFF, 0)
                return True
        return False

    def find(self, source: "KeyHolder", key: int, channel: int, after: int = 0) -> int:
        """The first record of a played key, or the next."""
        record = self._next[after] if after else self._first[key]
        while record and not (self._sources[record] is source and self.channels[record] >> 4 == channel):
            record = self._next[record]
        return record

    def find_sounding(self, sounded: int, channel: int, target: "Target", after: int = 0) -> int:
        """The first record of a note or control on just this target, or the next."""
        record = self._next_sounding[after] if after else self._first_sounding[sounded]
        while record and not (self.channels[record] & 15 == channel and self.targets[record] == target):
            record = self._next_sounding[record]
        return record

    def renew(self, record: int, source: "KeyHolder", key: int, channel: int) -> bool:
        """If a record is this played key's, note that today's route leads to its target."""
        if self._sources[record] is not source or self._played[record] != key:
            return False
        if self.channels[record] >> 4 != channel:
            return False
        self._flags[record] &= ~_LEFT_BEHIND
        self._made_under[record] = self.routing
        return True

    def is_at_pipe(self, record: int) -> bool:
        return self._flags[record] >= AT_PIPE

    def release(self, source: "KeyHolder", key: int, status: int, velocity: int) -> bool:
        """Send a note's release, in the form in which it was played. True if pipes have yet to see it."""
        at_pipes = False
        record = self._first[key]
        while record:
            following = self._next[record]
            if self._sources[record] is source and self.channels[record] >> 4 == status & 15:
                if self._flags[record] & AT_PIPE:
                    at_pipes = True
                else:
                    self.end(record, status & 0xF0, velocity)
            record = following
        return at_pipes

    def end(self, record: int, kind: int, velocity: int) -> None:
        """Let go on a record's outputs, and forget it. A note goes on where another key still holds it."""
        sounded, channel = self.sounded[record], self.channels[record] & 15
        if sounded >= SUSTAIN_KEY:
            for output in self.targets[record]:
                output.release(channel, sounded)
        elif self._first_sounding[sounded] != record or self._next_sounding[record] or self._flags[record]:
            self._end_shared(record, kind | channel, sounded, velocity)
        else:
            for output in self.targets[record]:
                output.put(kind | channel, sounded, velocity)
        self.forget(record)

    def leave_pipe(self, record: int) -> int:
        """Forget a record at a pipe, and say how many releases to show it: none while a key holds on."""
        sounded = self.sounded[record]
        channel, pipe = self.channels[record] & 15, self.targets[record]
        releases = 1 + (self._flags[record] & _OWED)
        self.forget(record)
        return 0 if self.put_off(self.find_sounding(sounded, channel, pipe), releases) else releases

    def put_off(self, record: int, note_offs: int = 1) -> bool:
        """Leave note offs to a record that still holds their note. False for record 0."""
        flags = self._flags[record]
        if record:
            owed, most = (flags & _OWED) + note_offs, _OWED if flags & AT_PIPE else _MOST_OWED_TO_SYNTHS
            self._flags[record] = flags & ~_OWED | (owed if owed < most else most)
        return record > 0

    def find_holder(self, note: int, channel: int, output: "Output", but_for: int = 0) -> int:
        """A record that holds a note on an output, but for those of the same key as the record `but_for`."""
        record = self._first_sounding[note]
        while record:
            is_there = self.channels[record] & 15 == channel and not self._flags[record] & AT_PIPE
            if is_there and output in self.targets[record] and not self._is_same_key(record, but_for):
                break
            record = self._next_sounding[record]
        return record

    def send_aftertouch(self, source: "KeyHolder", key: int, channel: int, played: int, piped: int) -> None:
        """Send poly pressure after its note. `piped` is what today's pipes made of it, or negative."""
        record = 0
        while record := self.find(source, key, channel, record):
            value = piped if self._made_under[record] == self.routing else played
            if value >= 0 and self.sounded[record] < SUSTAIN_KEY and not self._flags[record] & AT_PIPE:
                for output in self.targets[record]:
                    output.put(POLY_PRESSURE | self.channels[record] & 15, self.sounded[record], value)

    def leave_behind(self, source: "KeyHolder", key: int, channel: int) -> bool:
        """Mark a control's records, until each is renewed. True if any was made under today's routing."""
        record, is_recent = 0, False
        while record := self.find(source, key, channel, record):
            self._flags[record] |= _LEFT_BEHIND
            is_recent = is_recent or self._made_under[record] == self.routing
        return is_recent

    def take_left_behind(self, source: "KeyHolder", key: int, channel: int) -> int:
        """A record that is still marked, which then is no longer."""
        record = 0
        while record := self.find(source, key, channel, record):
            if self._flags[record] & _LEFT_BEHIND:
                self._flags[record] ^= _LEFT_BEHIND
                break
        return record

    def ease_pedal(self, record: int, value: int) -> bool:
        """If a record is of a pedal on outputs, send them a position on its way up."""
        if self._flags[record] & AT_PIPE or not SUSTAIN_KEY <= self.sounded[record] < BEND_KEY:
            return False
        controller = release_of(self.sounded[record]) >> 8 & 0x7F
        for output in self.targets[record]:
            output.put(CONTROL_CHANGE | self.channels[record] & 15, controller, value)
        return True

    def add_sounding(self, output: "Output", keys: "KeySet") -> None:
        for record, target in enumerate(self.targets):
            if not self._flags[record] & AT_PIPE and output in target:
                keys[self.sounded[record]] |= 1 << (self.channels[record] & 15)

    def _end_shared(self, record: int, status: int, note: int, velocity: int) -> None:
        outputs = self.targets[record]
        note_offs = 1 + (self._flags[record] & _OWED)
        other = 0
        while other := self.find_sounding(note, status & 15, outputs, other):
            if not self._is_same_key(other, record):
                self.put_off(other, note_offs)
                return
        for output in outputs:
            if not self.find_holder(note, status & 15, output, record):
                for _ in range(note_offs):
                    output.put(status, note, velocity)

    def _is_same_key(self, record: int, other: int) -> bool:
        return (
            other > 0
            and self._sources[record] is self._sources[other]
            and self._played[record] == self._played[other]
            and self.channels[record] == self.channels[other]
        )


def _unchain(first: bytearray, following: bytearray, key: int, record: int) -> None:
    before = first[key]
    if before == record:
        first[key] = following[record]
        return
    while before and following[before] != record:
        before = following[before]
    if before:  # else a reload has struck between the two chains
        following[before] = following[record]
