"""Decides when changes go to the flash: in one batch, and by an erase only in silence."""

import microcontroller
from micropython import const

from klik import console, modules
from klik.ticks import since

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from klik.settings.flash import Flash
    from klik.settings.model import Settings

_SETTLE_MS = const(1000)  # after the last change
_LONGEST_MS = const(10_000)  # after the first
_SILENCE_MS = const(200)  # short enough to fit between two bytes of Active Sensing


class Saver:
    def __init__(self, settings: "Settings", refusal: str) -> None:
        self._nvm, self._settings = getattr(microcontroller, "nvm", None), settings
        self.refusal = refusal if self._nvm else "this board has no nvm"  # why nothing can be saved
        self.pending = False
        self._needs_erase = False
        self._first_at = self._last_at = 0
        self._to_load: list[str] = []

    def saved(self) -> "dict[str, Any]":
        return modules.with_room(lambda: self._flash().saved())

    def schedule(self, now: int) -> None:
        if self.refusal:
            console.say_once("Changes will not last: %s." % self.refusal)
        if not self.pending:
            self.pending = True
            self._first_at = now
            self._to_load = [] if self.refusal else modules.FOR_FLASH.split()
        self._last_at = now

    def save(self, may_erase: bool = False) -> None:
        self.pending = False  # first, so that a flash that raises is not tried in every round
        try:
            done = self.refusal or modules.with_room(lambda: self._flash().save(may_erase))
        except MemoryError:
            console.say("The changes are not saved: there is not enough memory. The next save tries again.")
            return
        self.pending = self._needs_erase = not done
        if self.pending:
            console.say("The flash is full: the changes will be saved at the next pause in the music.")

    def tend(self, now: int, silent_ms: int) -> None:
        if self._needs_erase and self.pending:
            if silent_ms >= _SILENCE_MS:
                self.save(True)
        elif since(now, self._last_at) >= _SETTLE_MS or since(now, self._first_at) >= _LONGEST_MS:
            try:  # one import at a time, so that no stall is long; but each only once, as room may be short
                while self._to_load:
                    if modules.load_one(self._to_load.pop(0)):
                        return
            except MemoryError:
                pass
            self.save(silent_ms >= _SILENCE_MS)

    def _flash(self) -> "Flash":
        """A new one each time, so that its code can leave RAM in between."""
        from klik.settings.flash import Flash

        return Flash(self._nvm, self._settings)
