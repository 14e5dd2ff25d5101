"""Runs the menu's pages a step at a time, between MIDI messages, and edits the line being typed."""

from micropython import const

from klik import console
from klik.engine.jobs import SlowJob

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator
    from typing import Any

    from klik.device.device import Device

    # A page yields a line to print, None to let MIDI catch up, or (prompt,) for a typed line.
    Page = Generator[str | tuple[str] | None, Any, Any]

_LONGEST = const(2100)  # a map of 128 programs can be given in one line
_ENTER = const(13)
_LINE_FEED = const(10)
_ESCAPE = const(27)
_IN_SEQUENCE = const(-1)  # as the last key: within what an arrow or function key sends


class Shell(SlowJob):
    def __init__(self, device: "Device", on_close: "Callable[[], None]") -> None:
        super().__init__()
        self.device = device
        self.settings = device.settings
        self.edits: dict[str, tuple[Any, Any]] = {}  # not saved: the old and new of `settings.changes`
        self.wake = False  # a page that waits for a line gets None instead
        self._on_close = on_close
        self._page: Page | None = None
        self._text: str | None = None  # typed so far, while a page waits for a line
        self._last = _ENTER
        device.jobs.timed.append(self)

    def show(self, page: "Page") -> None:
        if self._page:
            self._page.close()
        self._page, self._text, self._last = page, None, _ENTER
        self.busy = True
        self.device.terminal.reader = self

    def work(self, now: int) -> None:
        terminal = self.device.terminal
        if console.lines:
            self.busy = terminal.busy  # the terminal wakes us now and then
            return
        key = -1 if self._text is None else terminal.key()
        self.busy = key >= 0 or self._text is None or self.wake
        if self.busy:
            try:
                if self._page and (key < 0 or self._edit(key)):
                    self._advance(self._page, None if key < 0 else self._text, now)
            except Exception as error:
                self._close(error)
            terminal.busy = True

    def _advance(self, page: "Page", answer: "str | None", now: int) -> None:
        self._text, self.wake = None, False
        item = page.send(answer)
        while item is None and not self.device.jobs.tasks.busy and self.has_time(now):
            item = next(page)
        if isinstance(item, tuple):
            console.write(console.printable(item[0]))
            self._text = ""
        elif item is not None:
            console.say(item)

    def _edit(self, key: int) -> bool:
        """Whether this key ends the line."""
        text, last, self._last = self._text or "", self._last, key
        if key == _ENTER or (key == _LINE_FEED and last != _ENTER):
            console.write("\n")
            return True
        if (last == _ESCAPE and chr(key) in "O[") or (last == _IN_SEQUENCE and " " <= chr(key) < "@"):
            self._last = _IN_SEQUENCE
        elif key in (8, 127):
            console.write("\b \b" if text else "")
            self._text = text[:-1]
        elif key > 31 and last >= 0 and len(text) < _LONGEST and not (last > 127 and 127 < key < 192):
            console.write(chr(key) if key < 127 else "?")
            self._text = text + chr(key)
        return False

    def _close(self, error: Exception) -> None:
        self.device.jobs.timed.remove(self)
        self.device.terminal.reader = None
        if self._page:
            self._page.close()
        self._on_close()
        if not isinstance(error, StopIteration):
            console.say("The menu has closed: " + console.describe(error))
