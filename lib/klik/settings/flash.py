"""The changes by sysex and menu, as entries in the flash's log.

An entry's address is its setting's code and its table's number. Its mark is that of the file's value
when the change was saved, by which a later edit of that key is noticed.
"""

from klik import console
from klik.settings import schema
from klik.settings.log import Log
from klik.settings.model import ABSENT, UNREADABLE, field_of
from klik.settings.packing import mark_in_file, mark_of, needs_format_2, pack, unpack
from klik.text.mistake import Mistake

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from klik.settings.model import Settings


class Flash:
    """It knows only what it reads from `nvm`, so one may be made for each save."""

    def __init__(self, nvm: "Any", settings: "Settings") -> None:
        self._settings = settings
        self._log = Log(nvm or b"")
        self.refusal = "" if nvm else "this board has nowhere to save"
        if self._log.is_newer:
            self.refusal = "the flash was written by a newer CircuitKlik"

    def load(self) -> None:
        """Put the saved changes into `settings.changes`."""
        if self._log.is_newer:
            console.say("The saved changes do not all apply: %s." % self.refusal)
        elif self._log.is_cut:
            kept = "the changes saved before it apply" if self._log.entries else "settings.toml alone applies"
            console.say("A save was cut short or damaged: %s." % kept)
        self._settings.changes = self.saved()

    def saved(self) -> "dict[str, Any]":
        """The saved changes, less those to keys that have been edited in the file since."""
        changes = {}
        for address, entry in self._log.entries.items():
            key = _key_at(address)
            if key and self._still_holds(key, entry[0] << 8 | entry[1]):
                field = field_of(key)
                try:
                    value = field.read(field.plain(unpack(entry, 2)[0]))
                except (Mistake, ValueError, IndexError, TypeError):
                    continue
                changes[key] = value
        return changes

    def save(self, may_erase: bool) -> bool:
        """Write what has changed. False means that it takes an erase, which stops everything for 52 ms."""
        if self.refusal or self._log.append(wanted := self._wanted()):
            return True
        if may_erase and not self._log.rewrite(wanted):
            console.say("The changes are not saved: they do not fit in the flash.")
        return may_erase

    def tidy(self) -> None:
        """At boot, when an erase harms nothing: forget what the file has overruled, and make room."""
        if not self.refusal:
            self.save(True)
            self._log.make_room()

    def _still_holds(self, key: str, mark: int) -> bool:
        settings = self._settings
        now = mark_in_file(settings, key)
        if now == ABSENT:  # taking out a line that said the factory value changes nothing
            return not settings.file_is_sound or mark in (ABSENT, UNREADABLE, mark_of(settings.factory(key)))
        return now in (mark, UNREADABLE)

    def _wanted(self) -> dict[int, bytes]:
        wanted = {address: entry for address, entry in self._log.entries.items() if not _key_at(address)}
        for key, value in self._settings.changes.items():
            address = schema.address_of(key)
            packed = pack(value)
            entry = self._log.entries.get(address, b"")
            if entry[2:] != packed or not self._still_holds(key, entry[0] << 8 | entry[1]):
                mark = mark_in_file(self._settings, key)
                entry = bytes((mark >> 8, mark & 0xFF)) + packed
            wanted[address] = entry
        self._log.needs_format_2 = needs_format_2(tuple(self._settings.changes.values()))
        return wanted


def _key_at(address: int) -> str:
    """Nothing for a setting of a later release; its entry is kept as it is."""
    for pattern, (code, _, _) in schema.SETTINGS.items():
        if code == address >> 8 and address & 0xFF in schema.numbers_of(pattern):
            return schema.key_of(pattern, address & 0xFF)
    return ""
