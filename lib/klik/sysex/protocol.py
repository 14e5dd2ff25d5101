"""What the dialects have in common. A body is a message without its F0 and F7."""

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Values = dict[str, Any]

HEADER = b"\x77\x77\x78"
AVR_HEADER = b"\x77\x77\x77"

# Functions.
DUMP = const(0x05)
ACTION = const(0x06)
ACKNOWLEDGE = const(3)  # one of the actions
CLOCKS = const(0x0C)

# What an acknowledgement says.
DONE = const(0)
GENERAL = const(1)
LENGTH = const(2)
PORT = const(3)
PORT_TYPE = const(4)
VALUE = const(6)
DEVICE_ID = const(7)
ADDRESS = const(8)

ALL = const(0x7F)
NO_PIPE = const(0x7F)
EXTRAS = const(0x60)  # our own function, for the settings that the original's cannot carry
WORDS_PART = const(0x10)  # its sub-commands
PIPE_IN_WORDS = const(0x11)
SCENE = const(0x20)
FRAME_RATES = ("24", "25", "29.97", "30")

# Groups of settings that commands reset together.
ROUTES = ("cable#.to", "jack#.to", "virtual#.to")
ATTACHMENTS = ("cable#.slot", "jack#.slot", "virtual#.slot")


class Refusal(Exception):  # noqa: N818
    def __init__(self, code: int = GENERAL) -> None:
        super().__init__(code)
        self.code = code


def need(condition: object, code: int = GENERAL) -> None:
    if not condition:
        raise Refusal(code)


def from_nibbles(nibbles: bytes) -> int:
    value = 0
    for nibble in nibbles:
        need(nibble < 16)
        value = value << 4 | nibble
    return value


def usb_ids(nibbles: bytes) -> dict[str, int]:
    need(len(nibbles) == 8, LENGTH)
    return {"usb.vid": from_nibbles(nibbles[:4]), "usb.pid": from_nibbles(nibbles[4:])}


def product(text: bytes) -> dict[str, str]:
    need(0 < len(text) <= 30, LENGTH)
    return {"usb.product": str(text, "utf-8")}
