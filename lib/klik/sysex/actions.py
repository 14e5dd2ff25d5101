"""Function 06: the commands that act on the device as a whole."""

from micropython import const

from klik import VERSION, memory
from klik.sysex.protocol import DONE, GENERAL

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator

    from klik.device.device import Device

_RESTART = const(0)
_IDENTIFY = const(1)
_TOGGLE_ACKS = const(2)
_FACTORY_RESET = const(4)
_SAVE = const(6)
_MENU = const(8)
_BOOTLOADER = const(9)


def act(
    device: "Device", action: int, reply: "Callable[[bytes], None]"
) -> "Generator[None, None, int | None]":
    """Gives the code to acknowledge with, if any."""
    if action == _IDENTIFY:
        major, minor, patch = (int(part) for part in VERSION.split("."))
        reply(b"\x7e\x7f\6\2\x77\0\1\0\x78" + bytes((major, minor * 10 + patch, 0, 0)))
    elif action == _TOGGLE_ACKS:
        device.acks = not device.acks
        return DONE
    elif action == _SAVE:
        saver = device.saver()
        saver.schedule()
        yield from saver.save_in_steps()
        return DONE
    elif action == _MENU:
        device.open_menu()
    elif action == _FACTORY_RESET:
        memory.load("klik.device.changes")
        from klik.device.changes import adopt

        saver = device.saver()
        yield from adopt(device, {})
        saver.schedule()
        device.restart()
    elif action in (_RESTART, _BOOTLOADER):
        device.restart(to_bootloader=action == _BOOTLOADER)
    else:
        return GENERAL
    return None
