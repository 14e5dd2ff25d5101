"""Function 06: the commands that act on the device as a whole."""

from klik import VERSION
from klik.modules import finish, load_one
from klik.sysex.protocol import DONE, GENERAL

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from klik.device import Device


def act(device: "Device", action: int, reply: "Callable[[bytes], None]") -> "int | None":
    """Gives the code to acknowledge with, if any."""
    if action == 1:
        major, minor, patch = (int(part) for part in VERSION.split("."))
        reply(b"\x7e\x7f\6\2\x77\0\1\0\x78" + bytes((major, minor * 10 + patch, 0, 0)))
    elif action == 2:
        device.acks = not device.acks
        return DONE
    elif action == 6:
        device.saver().schedule(device.loop.now)
        device.saver().save()
        return DONE
    elif action == 8:
        device.open_menu()
    elif action in (0, 4, 9):
        if action == 4:
            load_one("changing")
            from klik.changing import adopt

            saver = device.saver()
            finish(adopt(device, {}))
            saver.schedule(device.loop.now)
        device.restart(to_bootloader=action == 9)
    else:
        return GENERAL
    return None
