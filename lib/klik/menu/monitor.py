"""The live monitor. When more comes in than it can print, it looks away until it has caught up."""

from micropython import const

from klik.midi import ACTIVE_SENSING, TIMING_CLOCK
from klik.midi.port_names import port_name
from klik.midi.words import describe

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.menu.shell import Page, Shell
    from klik.pipe import Send

_MOST_WAITING = const(64)  # messages


class _Monitor:
    def __init__(self, shell: "Shell") -> None:
        self.queue = bytearray(4 * _MOST_WAITING)
        self.end = 0
        self._watchers = [(port.input, self._watcher(port.number)) for port in shell.device.ports.all]
        self._shell = shell

    def put(self, number: int, status: int, first: int, second: int) -> None:
        queue, at = self.queue, self.end
        if status != TIMING_CLOCK and status != ACTIVE_SENSING and at < 4 * _MOST_WAITING:
            queue[at], queue[at + 1], queue[at + 2], queue[at + 3] = number, status, first, second
            self.end = at + 4
            self._shell.wake = self._shell.busy = True
            if self.end == 4 * _MOST_WAITING:
                self.close()

    def open(self) -> None:
        for input, watcher in self._watchers:
            input.watch(watcher)

    def close(self) -> None:
        for input, _ in self._watchers:
            input.watch(None)

    def _watcher(self, number: int) -> "Send":
        return lambda status, first, second: self.put(number, status, first, second)


def monitor(shell: "Shell", key: str) -> "Page":
    yield "All that comes in, but for clock and active sensing. Enter ends it."
    heard = _Monitor(shell)
    try:
        while True:
            heard.open()
            at = 0
            while at < 4 * _MOST_WAITING:
                shell.wake = at < heard.end
                if (yield ("",)) is not None:
                    return
                if at < heard.end:
                    number, status, first, second = heard.queue[at : at + 4]
                    at += 4
                    if at == heard.end < 4 * _MOST_WAITING:
                        at = heard.end = 0
                    yield "%-8s%s" % (port_name(number), describe(status, first, second))
            yield "... more comes in than can be shown: some may be left out here"
            heard.end = 0
    finally:
        heard.close()
