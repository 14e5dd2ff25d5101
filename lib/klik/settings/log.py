"""Entries that outlast a power cut, as a log in the one sector of `microcontroller.nvm`.

A write appends one record, which counts only if it is whole. Numbers are high byte first.

    A5, format version, length (2), entries, CRC-32 (4)
    entry: address (2), mark (2), length (1, or in format 2, 2), value

An entry of no length forgets its address. The CRC goes on from that of the record before, so no
record counts without those that it builds on. Whatever lies between records is skipped.
A record is in format 1 wherever that can hold it, so that every release can read it.
"""

from binascii import crc32

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_NEWEST_FORMAT = const(2)  # a format's number is also the size of its entries' lengths
_START = const(0xA5)
_LARGEST = const(4096)
_PIECE = const(256)  # bytes at a time: a running board's heap may have no larger gap
_ROOM_AT_BOOT = const(1024)


class Log:
    def __init__(self, nvm: "Any") -> None:
        self.entries: dict[int, bytes] = {}  # mark and value, by address
        self.is_newer = False
        self.needs_format_2 = False  # for what is inside a value
        self._nvm = nvm
        self._size = end = min(len(nvm), _LARGEST)
        self._crc = 0
        while end and not (used := bytes(nvm[max(0, end - _PIECE) : end]).rstrip(b"\xff")):
            end = max(0, end - _PIECE)
        end = end and max(0, end - _PIECE) + len(used)
        at = whole = 0
        while at < end:
            if nvm[at] == _START and (past := self._read(at)):
                at = whole = past
            else:
                at += 1
        self.is_cut = end > whole
        self._end = end + 4 if self.is_cut else whole  # a gap, or the next record might complete a CRC

    def append(self, entries: dict[int, bytes]) -> bool:
        """Make these the entries, by writing only what differs. False if there is no room."""
        edits = {address: entry for address, entry in entries.items() if self.entries.get(address) != entry}
        edits.update({address: b"\0\0" for address in self.entries if address not in entries})
        if edits:
            record, crc = self._record(edits, self._crc)
            end = self._end + len(record)
            if end > self._size:
                return False
            self._nvm[self._end : end] = record
            self.entries, self._end, self._crc = entries, end, crc
        return True

    def rewrite(self, entries: dict[int, bytes]) -> bool:
        """Erase the sector, and start it with these entries. False if they cannot fit."""
        record, crc = self._record(entries, 0) if entries else (b"", 0)
        if len(record) > self._size:
            return False
        image = bytearray(self._size)
        for at in range(0, self._size, _PIECE):
            image[at : at + _PIECE] = b"\xff" * min(_PIECE, self._size - at)
        image[: len(record)] = record
        self._nvm[: self._size] = image
        self.entries, self._end, self._crc = entries, len(record), crc
        return True

    def make_room(self) -> None:
        gain = self._end - sum(3 + len(entry) for entry in self.entries.values())
        crowded = self._size - self._end < _ROOM_AT_BOOT and gain > _ROOM_AT_BOOT // 2
        if self._end and (crowded or not self.entries):  # a blank flash boots faster
            self.rewrite(self.entries)

    def _read(self, start: int) -> int:
        """Take in the record that starts here, and say where it ends; 0 if it is not whole."""
        nvm, crc = self._nvm, self._crc
        end = start + 4 + int.from_bytes(nvm[start + 2 : start + 4], "big")
        if end + 4 > self._size:
            return 0
        for at in range(start, end, _PIECE):
            crc = crc32(nvm[at : min(at + _PIECE, end)], crc)
        if crc != int.from_bytes(nvm[end : end + 4], "big"):
            return 0
        self._crc = crc
        version = nvm[start + 1]
        self.is_newer |= not 1 <= version <= _NEWEST_FORMAT
        at = start + 4
        while (value := at + 4 + version) <= end and not self.is_newer:
            address, past = nvm[at] << 8 | nvm[at + 1], value + int.from_bytes(nvm[at + 4 : value], "big")
            if past > value:
                self.entries[address] = bytes(nvm[at + 2 : at + 4]) + bytes(nvm[value : min(past, end)])
            else:
                self.entries.pop(address, None)
            at = past
        return end + 4

    def _record(self, entries: dict[int, bytes], crc: int) -> tuple[bytes, int]:
        version = 2 if self.needs_format_2 or any(len(entry) > 2 + 255 for entry in entries.values()) else 1
        parts = []
        for address, entry in entries.items():
            parts += [
                address.to_bytes(2, "big"),
                entry[:2],
                (len(entry) - 2).to_bytes(version, "big"),
                entry[2:],
            ]
        body = b"".join(parts)
        record = bytes((_START, version)) + min(len(body), _LARGEST).to_bytes(2, "big") + body
        crc = crc32(record, crc)
        return record + crc.to_bytes(4, "big"), crc
