"""Pages for the USB identity and drive, thru's delay, the bus and the clocks."""

from micropython import const

from klik.menu.ask import confirm, number_of
from klik.menu.changes import change
from klik.menu.editing import edit, value_of
from klik.settings.schema import NUMBERED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.menu.shell import Page, Shell

_RESTART_MS = const(500)  # for the menu's last words to be read


def options(shell: "Shell", key: str) -> "Page":
    if key == "2":
        yield from edit(shell, "usb.vid", "USB VID, in hex")
        yield from edit(shell, "usb.pid", "USB PID, in hex")
    elif key == "3":
        yield from edit(shell, "usb.product", "USB product string")
    elif key == "7":
        yield "Thru starts once the computer is silent for this long; with 0, once it is gone."
        yield from edit(shell, "thru.idle_seconds", "Seconds of silence")
    elif key == "w":
        yield from _with_restart(shell, "usb.drive", "The drive: writable, read-only or hidden")
    elif key == "8":
        yield from _with_restart(shell, "bus.enabled", "Bus, on or off")
    elif shell.settings.get("bus.enabled"):
        yield from _with_restart(shell, "bus.id", "Bus device ID")
    else:
        yield from edit(shell, "bus.id", "Bus device ID")


def clock(shell: "Shell", key: str) -> "Page":
    if number := (yield from number_of("clock", NUMBERED["clock"])):
        table = "clock%d." % number
        yield "It feeds virtual%d, whose routes are set with v." % number
        yield from edit(shell, table + "bpm", "Tempo in bpm")
        yield from edit(shell, table + "start_stop", "Send Start and Stop")
        yield from edit(shell, table + "run", "Send MIDI clock")
        yield from edit(shell, table + "fps", "Time code frames a second")
        yield from edit(shell, table + "mtc", "Send time code")


def _with_restart(shell: "Shell", key: str, label: str) -> "Page":
    value = yield from value_of(shell, key, label)
    if value in (None, shell.settings.get(key)):
        return
    if (yield from confirm("Save all changes and restart the board?")):
        yield from change(shell, {key: value})
        shell.device.saver().schedule()
        if key == "usb.drive":
            shell.device.restart(_RESTART_MS)
        else:
            shell.device.follow_bus()
        shell.edits.clear()
        yield "The board restarts."
