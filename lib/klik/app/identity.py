"""The name, IDs and drive that the host sees. boot.py sets them, and leaves a checksum for code.py."""

from binascii import crc32

import microcontroller

from klik.app.recovery import USB_MARK, recall

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from klik.settings.model import Settings

IDENTITY = ("manufacturer", "product", "vid", "pid", "in_name", "out_name", "drive")


def has_saved_changes() -> bool:
    nvm = getattr(microcontroller, "nvm", None)
    return bool(nvm and bytes(nvm[:]).strip(b"\xff"))


def check_usb(settings: "Settings") -> None:
    """Say so if the host does not see the identity in these settings, as far as we can tell."""
    from klik import console

    if recall(USB_MARK) not in (checksum(identity_in(settings)), 0):
        console.say("For the new USB settings, unplug the board and plug it in again.")


def identity_in(settings: "Settings") -> "list[Any]":
    """None stands for a factory value."""
    keys = ["usb." + name for name in IDENTITY]
    return [None if settings.get(key) == settings.factory(key) else settings.get(key) for key in keys]


def checksum(identity: "list[Any]") -> int:
    return crc32(repr(identity).encode()) % 0xFFFF + 1
