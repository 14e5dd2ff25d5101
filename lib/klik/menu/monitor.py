"""The live monitor. When more comes in than it can print, it looks away until it has caught up."""

from micropython import const

from klik.menu.tap import Tap
from klik.names import port_name
from klik.words import describe

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.menu.shell import Page, Shell

_MOST_WAITING = const(64)  # messages


class _Monitor:
    def __init__(self, shell: "Shell") -> None:
        self.queue = bytearray(4 * _MOST_WAITING)
        self.end = 0
        self.taps = [Tap(number, port.inlet, self.put) for number, port in shell.device.panel.ports.items()]
        self._shell = shell

    def put(self, number: int, status: int, first: int, second: int) -> None:
        queue, at = self.queue, self.end
        if status != 0xF8 and status != 0xFE and at < 4 * _MOST_WAITING:
            queue[at], queue[at + 1], queue[at + 2], queue[at + 3] = number, status, first, second
            self.end = at + 4
            self._shell.wake = self._shell.busy = True
            if self.end == 4 * _MOST_WAITING:
                self.close()

    def close(self) -> None:
        for tap in self.taps:
            tap.close()


def monitor(shell: "Shell", key: str) -> "Page":
    yield "All that comes in, but for clock and active sensing. Enter ends it."
    heard = _Monitor(shell)
    try:
        while True:
            for tap in heard.taps:
                tap.open()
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
