"""Runs the menu's pages a step at a time, between MIDI messages, and edits the line being typed."""

from micropython import const
from supervisor import ticks_ms

from klik import console
from klik.loop import Job
from klik.modules import load_one, unload
from klik.ticks import since

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

    from klik.device import Device

    # A page yields a line to print, None to let MIDI catch up, or (prompt,) for a typed line.
    Page = Generator[str | tuple[str] | None, Any, Any]

_LONGEST = const(400)  # every port can be named in one line
_REST = const(120)


class Shell(Job):
    def __init__(self, device: "Device") -> None:
        super().__init__()
        self.device = device
        self.settings = device.settings
        self.edits: dict[str, tuple[Any, Any]] = {}  # not saved: the old and new of `settings.changes`
        self.wake = False  # a page that waits for a line gets None instead
        self._page: Page | None = None
        self._text: str | None = None  # typed so far, while a page waits for a line
        self._then = 0

    def open(self) -> None:
        if self._page:
            self._page.close()
        self._page = self._text = None
        self._last = 13
        self._rest = _REST
        self.busy = True
        self.device.terminal.reader = self

    def step(self, now: int) -> None:
        if self._rest > 0:  # slow passes mean that input from the last stall is still being read
            self._rest -= 1 if since(now, self._then) > 2 else 8
            self._then = now
        elif console.lines:
            self.busy = self.device.terminal.busy  # the terminal wakes us now and then
        else:
            key = -1 if self._text is None else self.device.terminal.key()
            self.busy = key >= 0 or self._text is None or self.wake
            if self.busy:
                try:
                    self._advance(key, now)
                except Exception as error:
                    self._close(error)
                self.device.terminal.busy = True
                self._then = ticks_ms()
                self._rest = min(_REST, since(self._then, now))

    def _advance(self, key: int, now: int) -> None:
        if not self._page:
            load_one("menu.home")
            from klik.menu import home

            self._page = home.run(self)
        elif key < 0 or self._edit(key):
            answer = None if key < 0 else self._text
            self._text, self.wake = None, False
            item = self._page.send(answer)
            while item is None and since(ticks_ms(), now) < 2:  # no pause is due yet
                item = next(self._page)
            if isinstance(item, tuple):
                console.write(item[0])
                self._text = ""
            elif item is not None:
                console.say(item)

    def _edit(self, key: int) -> bool:
        """Whether this key ends the line."""
        text, last, self._last = self._text or "", self._last, key
        if key == 13 or (key == 10 and last != 13):
            console.write("\n")
            return True
        if (last == 27 and key in (79, 91)) or (last < 0 and 31 < key < 64):
            self._last = -1  # within what an arrow or function key sends
        elif key in (8, 127):
            console.write("\b \b" if text else "")
            self._text = text[:-1]
        elif key > 31 and last >= 0 and len(text) < _LONGEST and not (last > 127 and 127 < key < 192):
            console.write(chr(key) if key < 127 else "?")
            self._text = text + chr(key)
        return False

    def _close(self, error: Exception) -> None:
        device = self.device
        device.jobs.remove(self)
        device.menu = None
        device.terminal.reader = None
        unload("menu.home", "menu.shell", "menu")
        if self._page:
            self._page.close()
        if not isinstance(error, StopIteration):
            console.say("The menu has closed: " + console.describe(error))
