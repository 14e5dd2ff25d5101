"""Where each held key's press went, for keys that passed pipes or outlived their route."""

from micropython import const

from klik.midi import PEDAL

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

    from klik.outlet import Outlet
    from klik.source import Source

    Outlets = tuple[Outlet, ...]

_RECORDS = const(256)  # record 0 means none


class Notes:
    """Records in parallel tables, chained by the key that was played, oldest first."""

    def __init__(self, nobody: "Source") -> None:
        self._first = bytearray(PEDAL + 1)
        self._following = bytearray((record + 1) % _RECORDS for record in range(_RECORDS))
        self.first_free = 1
        self._source = [nobody] * _RECORDS
        self._channels = bytearray(_RECORDS)  # played << 4 | sounded
        self._sounded = bytearray(_RECORDS)
        self._outlets: list[Outlets] = [()] * _RECORDS
        self._is_old = bytearray(_RECORDS)  # made before the last change of routing
        self._victim = 0

    def add(
        self, source: "Source", key: int, channels: int, sounded: int, outlets: "Outlets", old: bool = False
    ) -> None:
        if not self.first_free:
            self.steal()
        record = self.first_free
        following = self._following
        self.first_free = following[record]
        following[record] = 0
        self._is_old[record] = old
        self._source[record] = source
        self._channels[record] = channels
        self._sounded[record] = sounded
        self._outlets[record] = outlets
        source.remembered += 1
        last = self._first[key]
        if last:
            while following[last]:
                last = following[last]
            following[last] = record
        else:
            self._first[key] = record

    def has(self, source: "Source", key: int, channels: int, sounded: int, outlets: "Outlets") -> bool:
        record = self._first[key]
        while record:
            if (
                self._source[record] is source
                and self._channels[record] == channels
                and self._sounded[record] == sounded
                and self._outlets[record] == outlets
            ):
                return True
            record = self._following[record]
        return False

    def release(self, source: "Source", key: int, status: int, value: int, old_only: bool = False) -> None:
        """Send a key's release, in the form in which it was played, wherever its press went."""
        before = 0
        record = self._first[key]
        while record:
            following = self._following[record]
            if (
                self._source[record] is source
                and self._channels[record] >> 4 == status & 15
                and (not old_only or self._is_old[record])
            ):
                self._send(record, key, status & 0xF0, value)
                self._forget(key, before, record)
            else:
                before = record
            record = following

    def lean(self, source: "Source", key: int, channel: int, played: int, piped: int) -> None:
        """Send poly pressure after its note: `piped` is what today's pipes made of it, or negative."""
        record = self._first[key]
        while record:
            if self._source[record] is source and self._channels[record] >> 4 == channel:
                value = played if self._is_old[record] else piped
                if value >= 0 and self._sounded[record] != PEDAL:
                    self._send(record, key, 0xA0, value)
            record = self._following[record]

    def age(self) -> None:
        """It allocates nothing: by now a change is half made."""
        for record in self._first:
            while record:
                self._is_old[record] = 1
                record = self._following[record]

    def add_sounding(self, outlet: "Outlet", keys: "array[int]") -> None:
        for record in self._first:
            while record:
                if outlet in self._outlets[record]:
                    keys[self._sounded[record]] |= 1 << (self._channels[record] & 15)
                record = self._following[record]

    def _send(self, record: int, key: int, kind: int, value: int) -> None:
        sounded = self._sounded[record]
        channel = self._channels[record] & 15
        for outlet in self._outlets[record]:
            if key != PEDAL and sounded != PEDAL:
                outlet.put(kind | channel, sounded, value)
            elif key == sounded:
                outlet.put(0xB0 | channel, 64, value)
            else:  # a pipe made a note of the pedal, or the pedal of a note
                outlet.release(channel, sounded)

    def _forget(self, key: int, before: int, record: int) -> None:
        if before:
            self._following[before] = self._following[record]
        else:
            self._first[key] = self._following[record]
        self._following[record] = self.first_free
        self.first_free = record
        self._source[record].remembered -= 1
        self._source[record], self._outlets[record] = self._source[0], ()

    def steal(self) -> None:
        """With no record free, end a note early: one that is forgotten could never be ended."""
        key = self._victim
        while not self._first[key]:
            key = (key + 1) % (PEDAL + 1)
        self._victim = (key + 1) % (PEDAL + 1)
        self._send(self._first[key], key, 0x80, 0)
        self._forget(key, 0, self._first[key])
