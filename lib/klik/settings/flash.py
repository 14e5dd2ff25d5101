"""Saved changes, as a log in the one sector of `microcontroller.nvm`.

A save appends one record, which counts only if it is whole:

    A5, format version, length (2), entries, CRC-32 (4)
    entry: code of the setting, number of its table, mark (2), length, packed value

An entry of no length forgets its key. The mark is that of the file's value when the change was
saved. The CRC goes on from that of the record before, so no record counts without those that it
builds on. Numbers are high byte first. Whatever lies between records is skipped.
"""

from binascii import crc32

from micropython import const

from klik import console
from klik.settings import Mistake, schema
from klik.settings.packing import ABSENT, UNREADABLE, mark_of, pack, unpack

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from klik.settings.model import Settings

FORMAT = const(1)
_START = b"\xa5"
_LARGEST = const(4096)
_ROOM_AT_BOOT = const(1024)


class Flash:
    def __init__(self, nvm: "Any", settings: "Settings") -> None:
        self._nvm = nvm
        self._settings = settings
        self._size = min(len(nvm), _LARGEST) if nvm else 0
        self._end = self._crc = 0
        self._entries: dict[int, bytes] = {}  # mark, length and value, by code << 8 | number
        self.refusal = "" if nvm else "this board has no nvm"

    def load(self) -> None:
        """Read the log into `settings.changes`."""
        image = bytes(self._nvm[: self._size]) if self._nvm else b""
        self._end = len(image.rstrip(b"\xff"))
        whole = 0  # where the last good record ends
        at = image.find(_START)
        while at >= 0:
            end = at + 4 + int.from_bytes(image[at + 2 : at + 4], "big")
            crc = crc32(image[at:end], self._crc) if end + 4 <= len(image) else -1
            if crc == int.from_bytes(image[end : end + 4], "big"):
                self._crc = crc
                if image[at + 1] == FORMAT:
                    self._replay(image[at + 4 : end])
                else:
                    self.refusal = "the flash was written by a newer CircuitKlik"
                at = whole = end + 4
            else:
                at += 1
            at = image.find(_START, at)
        if self.refusal and whole:
            console.say("The saved changes do not all apply: %s." % self.refusal)
        elif self._end > whole:
            kept = "the changes saved before it apply" if whole else "settings.toml alone applies"
            console.say("A save was cut short or damaged: %s." % kept)
            self._end += 4  # or the next record's first byte might complete this one's CRC
        self._end = max(self._end, whole)
        self._settings.changes = self.saved()

    def saved(self) -> "dict[str, Any]":
        """The saved changes, less those to keys that have been edited in the file since."""
        changes = {}
        for address, entry in self._entries.items():
            key = _key_at(address)
            if key and self._still_holds(key, entry[0] << 8 | entry[1]):
                field = schema.field_of(key)
                try:
                    value = field.read(field.plain(unpack(entry, 3)[0]))
                except (Mistake, ValueError, IndexError, TypeError):
                    continue
                changes[key] = value
        return changes

    def save(self, may_erase: bool) -> bool:
        """Write what has changed. False means that it takes an erase, which stops everything for 52 ms."""
        if self.refusal:
            return True
        wanted = self._wanted()
        edits = {address: entry for address, entry in wanted.items() if self._entries.get(address) != entry}
        edits.update({address: b"\0\0\0" for address in self._entries if address not in wanted})
        if edits:
            record, crc = _record(edits, self._crc)
            start, end = self._end, self._end + len(record)
            if end <= self._size:
                self._nvm[start:end] = record
                self._end, self._crc = end, crc
            elif not may_erase:
                return False
            elif not self._rewrite(wanted):
                console.say("The changes are not saved: they do not fit in the flash.")
                return True
            self._entries = wanted
        return True

    def tidy(self) -> None:
        """At boot, when an erase harms nothing: forget what the file has overruled, and make room."""
        self.save(True)
        gain = self._end - len(_record(self._entries, 0)[0])
        crowded = self._size - self._end < _ROOM_AT_BOOT and gain > _ROOM_AT_BOOT // 2
        if self._end and not self.refusal and (crowded or not self._entries):  # a blank flash boots faster
            self._rewrite(self._entries)

    def _still_holds(self, key: str, mark: int) -> bool:
        settings = self._settings
        now = settings.marks.get(key, ABSENT)
        if now == ABSENT:  # taking out a line that said the factory value changes nothing
            return not settings.file_is_sound or mark in (ABSENT, UNREADABLE, mark_of(settings.factory(key)))
        return now in (mark, UNREADABLE)

    def _wanted(self) -> dict[int, bytes]:
        wanted = {address: entry for address, entry in self._entries.items() if not _key_at(address)}
        for key, value in self._settings.changes.items():
            pattern, number = schema.pattern_of(key)
            address = schema.SETTINGS[pattern][0] << 8 | number
            packed = pack(value)
            entry = self._entries.get(address, b"")
            if entry[3:] != packed or not self._still_holds(key, entry[0] << 8 | entry[1]):
                mark = self._settings.marks.get(key, ABSENT)
                entry = bytes((mark >> 8, mark & 0xFF, min(len(packed), 255))) + packed
            if len(packed) > 255:  # only the words of several missing pipes can be so long
                console.say("%s is not saved: it is too long." % key)
            else:
                wanted[address] = entry
        return wanted

    def _replay(self, entries: bytes) -> None:
        at = 0
        while at + 5 <= len(entries):
            address, end = entries[at] << 8 | entries[at + 1], at + 5 + entries[at + 4]
            if entries[at + 4]:
                self._entries[address] = entries[at + 2 : end]
            else:
                self._entries.pop(address, None)
            at = end

    def _rewrite(self, entries: dict[int, bytes]) -> bool:
        record, crc = _record(entries, 0) if entries else (b"", 0)
        if len(record) > self._size:
            return False
        self._nvm[: self._size] = record + b"\xff" * (self._size - len(record))
        self._end, self._crc = len(record), crc
        return True


def _key_at(address: int) -> str:
    """Nothing for a setting of a later release; its entry is kept as it is."""
    for pattern, (code, _, _) in schema.SETTINGS.items():
        if code == address >> 8 and address & 0xFF in schema.numbers_of(pattern):
            return schema.key_of(pattern, address & 0xFF)
    return ""


def _record(entries: dict[int, bytes], crc: int) -> tuple[bytes, int]:
    body = b"".join([address.to_bytes(2, "big") + entry for address, entry in entries.items()])
    record = _START + bytes((FORMAT,)) + len(body).to_bytes(2, "big") + body
    crc = crc32(record, crc)
    return record + crc.to_bytes(4, "big"), crc
