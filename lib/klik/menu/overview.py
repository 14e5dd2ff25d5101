"""The page of general settings."""

from klik import VERSION
from klik.menu.text import show

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.menu.shell import Page, Shell

# Between two | stands a key; # is the number of a clock.
_LINES = """USB product  |usb.product|
USB maker    |usb.manufacturer|
VID and PID  |usb.vid|:|usb.pid|
Fold         |usb.fold|
Sysex        dialect |sysex.dialect|, commands from |sysex.commands|
Thru after   |thru.idle_seconds| s of silence
Bus          |bus.enabled|, device ID |bus.id|
Host port    |host.enabled|
Auto-reload  |device.autoreload|
Watchdog     |device.watchdog|"""
_CLOCK = (
    "Clock #      |clock#.run|, |clock#.bpm| bpm, Start and Stop |clock#.start_stop|, "
    "time code |clock#.mtc| at |clock#.fps| fps"
)


def general(shell: "Shell", key: str) -> "Page":
    settings, device = shell.settings, shell.device
    yield "CircuitKlik  %s on %s" % (VERSION, settings.board_id)
    bridge = "connected" if device.router.bridged else "not connected"
    yield "Ports        %d cables, %d jacks; the bridge is %s" % (settings.cables, settings.jacks, bridge)
    for line in _LINES.split("\n") + [_CLOCK.replace("#", number) for number in "1234"]:
        yield "".join([show(settings, part) if at & 1 else part for at, part in enumerate(line.split("|"))])
    yield from settings.mistakes
    for name, failure in list(device.catalog.failures.items()):
        yield failure if failure.startswith(name) else "%s is bypassed: %s" % (name, failure)
