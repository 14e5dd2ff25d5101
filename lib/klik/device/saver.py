"""Decides when changes go to the flash: in one batch, and by an erase only in silence."""

from micropython import const

from klik import console, memory
from klik.ticks import since

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from klik.engine.jobs import Jobs
    from klik.memory import Task
    from klik.settings.flash import Flash
    from klik.settings.model import Settings

_SETTLE_MS = const(1000)  # after the last change
_LONGEST_MS = const(10_000)  # after the first
_SILENCE_MS = const(200)  # short enough to fit between two bytes of Active Sensing


class Saver:
    def __init__(self, settings: "Settings", nvm: "Any", refusal: str, jobs: "Jobs") -> None:
        self.refusal = refusal if nvm else "this board has nowhere to save"  # why nothing can be saved
        self.pending = False
        self.has_saved = False  # the last try left nothing to say
        self._settings, self._nvm, self._jobs = settings, nvm, jobs
        self._needs_erase = self._is_queued = False
        self._first_at = self._last_at = self._silent_ms = 0

    def saved(self) -> "dict[str, Any]":
        return memory.with_room(lambda: self._flash().saved())

    def schedule(self) -> None:
        if self.refusal:
            console.say_once("Changes will not last: %s." % self.refusal)
        self._last_at = self._jobs.now
        if not self.pending:
            self.pending = True
            self._first_at = self._last_at

    def poll(self, now: int, silent_ms: int) -> None:
        self._silent_ms = silent_ms
        if self._needs_erase:
            is_due = silent_ms >= _SILENCE_MS
        else:
            is_due = since(now, self._last_at) >= _SETTLE_MS or since(now, self._first_at) >= _LONGEST_MS
        if is_due and not self._is_queued:
            self._is_queued = True
            self._jobs.tasks.add(self.save_in_steps(True))

    def save_in_steps(self, may_erase_in_silence: bool = False) -> "Task":
        """A task for `jobs.tasks`, so that it never saves a change that is half made."""
        self._is_queued = self.pending = True
        try:
            if not self.refusal:
                memory.before_loading()
                memory.load("klik.settings.flash")
        except MemoryError:
            pass  # saving says so
        yield
        self._is_queued = False
        self.save(may_erase_in_silence and self._silent_ms >= _SILENCE_MS)

    def save(self, may_erase: bool) -> None:
        self.pending = self._needs_erase = self.has_saved = False  # first: a flash that raises is tried once
        lines = len(console.lines)
        try:
            done = self.refusal or memory.with_room(lambda: self._flash().save(may_erase))
        except MemoryError:
            console.say("The changes are not saved: there is not enough memory. The next save tries again.")
            return
        if not done:
            self.pending = self._needs_erase = True
            console.say("The flash is full: the changes will be saved at the next pause in the music.")
        self.has_saved = len(console.lines) == lines

    def _flash(self) -> "Flash":
        """A new one each time, so that its code can be unloaded in between."""
        from klik.settings.flash import Flash

        return Flash(self._nvm, self._settings)
