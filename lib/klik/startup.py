"""What boot.py does. It prints nothing: CircuitPython would write that to the drive, which takes a second."""

import board
import microcontroller
import supervisor
import usb_cdc
import usb_midi

from klik import recovery
from klik.settings.flash import Flash
from klik.settings.load import read_file
from klik.settings.model import Settings
from klik.settings.packing import mark_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.slots.catalog import Catalog

_IDENTITY = ("manufacturer", "product", "vid", "pid", "in_name", "out_name")


def load_settings(catalog: "Catalog | None" = None) -> tuple[Settings, Flash]:
    settings = Settings(board.board_id, catalog)
    flash = Flash(getattr(microcontroller, "nvm", None), settings)
    read_file("/settings.toml", settings, flash.load)
    return settings, flash


def set_up_usb() -> None:
    """Whatever goes wrong, USB and the drive come up; code.py reads the settings again and reports."""
    try:
        usb_cdc.enable(console=True, data=True)
        settings = load_settings()[0]
    except Exception:
        settings = Settings(board.board_id)
    maker, product, vid, pid, in_name, out_name = (settings.get("usb." + key) for key in _IDENTITY)
    supervisor.set_usb_identification(manufacturer=maker, product=product, vid=vid or -1, pid=pid or -1)
    usb_midi.set_names(
        streaming_interface_name=product,
        audio_control_interface_name=product,
        in_jack_name=in_name or product + " In",
        out_jack_name=out_name or product + " Out",
    )
    recovery.memory[recovery.USB_MARK : recovery.USB_MARK + 2] = _identity_mark(settings)


def usb_is_as_set(settings: Settings) -> bool:
    """Whether the host sees the identity in these settings, as far as we can tell."""
    mark = bytes(recovery.memory[recovery.USB_MARK : recovery.USB_MARK + 2])
    return mark in (_identity_mark(settings), b"\0\0")


def _identity_mark(settings: Settings) -> bytes:
    return mark_of(tuple(settings.get("usb." + key) for key in _IDENTITY)).to_bytes(2, "big")
