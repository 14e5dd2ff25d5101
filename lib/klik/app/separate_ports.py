"""Shows the host a port for each cable. If that cannot be done it says why, and the cables fold."""

from klik import console, memory
from klik.app.recovery import (
    NO_ROOM,
    PORT_NAMES,
    PORTS_ASKED,
    PORTS_DETACHED,
    PORTS_SHOWN,
    USB_PORTS,
    recall,
    remember,
)
from klik.drivers.usb import descriptors
from klik.drivers.usb.support import own_refusal
from klik.midi.port_names import JACK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.app.recovery import Watchdog
    from klik.drivers.usb.packet_ports import ShownPorts
    from klik.settings.model import Settings

_REPLUG = "waits until you unplug the board and plug it in again."
_OFF = "The separate USB ports are off, so the cables share one port: %s."
_MOST_NAMED_JACKS = 6


def set_up_ports(settings: "Settings", watchdog: "Watchdog") -> "ShownPorts | None":
    """Once the host has seen them, they stay as they are until a hard reset."""
    state, detached = recall(USB_PORTS), watchdog.usb_detached
    names = port_names(settings) if settings.get("usb.separate_ports") else []
    mark, ports = descriptors.checksum(names) & 0xFF, None
    if state == PORTS_SHOWN:
        ports = _open([])
        if mark != recall(PORT_NAMES):
            console.say("The change to the USB ports " + _REPLUG)
    elif names and detached:
        ports = _open(names)
        remember(PORT_NAMES, mark)
    elif names:
        console.say(_why_not(state))
    remember(USB_PORTS, PORTS_SHOWN if ports else 0)
    if detached:
        from klik.app.detach import attach

        attach(watchdog)
    return ports


def port_names(settings: "Settings") -> list[tuple[int, str]]:
    """Each cable and its name, with the user's own names first.

    The others follow the file's routes, so that a change by sysex or menu renames nothing.
    """
    names = [(cable, settings.get("cable%d.name" % (cable + 1))) for cable in range(settings.cables)]
    chosen = [(cable, name) for cable, name in names if name]
    for cable, name in names:
        if not name:
            targets = settings.in_file("cable%d.to" % (cable + 1))
            jacks = [str(port - JACK + 1) for port in targets if JACK <= port < JACK + settings.jacks]
            after_jacks = "Jack " + "+".join(jacks)
            fits = 0 < len(jacks) <= _MOST_NAMED_JACKS and all(after_jacks != taken for _, taken in chosen)
            chosen.append((cable, after_jacks if fits else "Port %d" % (cable + 1)))
    return chosen


def _open(new_names: list[tuple[int, str]]) -> "ShownPorts | None":
    try:
        from klik.drivers.usb.internals import Internals

        usb = Internals()
        if new_names:
            usb.replace(*descriptors.with_ports(usb.configuration, usb.serial, new_names))
        return descriptors.cables_in(usb.configuration), usb.open_endpoints()
    except MemoryError:
        console.say(_OFF % "there is not enough memory")
    except Exception as error:
        console.say(_OFF % ("CircuitPython's memory is not as expected (%s)" % error))
    finally:
        memory.discard("klik.drivers.usb.internals")
    return None


def _why_not(state: int) -> str:
    if refusal := own_refusal():
        return _OFF % refusal
    if recall(NO_ROOM):
        return _OFF % "there is not enough memory"
    if state == PORTS_DETACHED:
        return _OFF % "the board hung while it set them up"
    if state == PORTS_ASKED:
        return _OFF % "the computer found the board before they were ready"
    return "separate_ports " + _REPLUG
