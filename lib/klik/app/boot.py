"""What boot.py does. It prints nothing: CircuitPython would write that to the drive, which takes a second."""

import supervisor
import usb_cdc
import usb_midi

from klik import NAME
from klik.app.identity import IDENTITY, checksum, has_saved_changes, identity_in
from klik.app.recovery import OWN_PIPES, PORTS_ASKED, PORTS_DETACHED, USB_MARK, USB_PORTS, recall, remember

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def set_up_usb() -> None:
    """Whatever goes wrong, USB and the drive come up; code.py reads the settings again and reports."""
    identity: list[Any] = [None] * len(IDENTITY)
    separate_ports = False
    try:
        usb_cdc.enable(console=True, data=True)
        _disable_hid()
        lines = None if has_saved_changes() else _plain_lines()
        if lines is None or any(_may_name_it(line) for line in lines):
            from klik.app.stored_settings import load_settings

            settings = load_settings()[0]
            identity, separate_ports = identity_in(settings), settings.get("usb.separate_ports")
        else:  # a wrong guess costs little, as code.py reads the file properly
            separate_ports = any(b"separate" in line and b"true" in line for line in lines)
    except Exception:
        pass
    maker, product, vid, pid, in_name, out_name, drive = identity
    product = product or NAME
    supervisor.set_usb_identification(
        manufacturer=maker or NAME, product=product, vid=vid or -1, pid=pid or -1
    )
    usb_midi.set_names(  # type: ignore[call-arg]  # the stubs give it a `self`
        streaming_interface_name=product,
        audio_control_interface_name=product,
        in_jack_name=in_name or product + " In",
        out_jack_name=out_name or product + " Out",
    )
    if drive:
        _protect_drive(drive == "hidden")
    remember(USB_MARK, checksum(identity))
    remember(USB_PORTS, _next_step_for_ports() if separate_ports else 0)


def _disable_hid() -> None:
    """CircuitPython would also be a keyboard and a mouse, for which a Mac opens a set-up dialog."""
    try:
        import usb_hid
    except ImportError:
        return
    usb_hid.disable()


def _protect_drive(hide: bool) -> None:
    """Safe mode runs no boot.py, so the drive can always be written there."""
    import storage

    if hide:
        storage.disable_usb_drive()
    else:
        storage.remount("/", readonly=False)  # the board may write, and therefore the host may not


def _next_step_for_ports() -> int:
    """After a hang in making them, this start does without, unless the user's pipes take the blame."""
    from klik.drivers.usb.support import own_refusal

    if recall(USB_PORTS) == PORTS_DETACHED and not recall(OWN_PIPES):
        return PORTS_DETACHED
    return 0 if own_refusal() else PORTS_ASKED


def _plain_lines() -> "list[bytes] | None":
    """Loading the file's reader takes a second, and a glance shows that most files need none here."""
    with open("/settings.toml", "rb") as file:
        text = file.read()
    if b"\0" in text or b"\\" in text:
        return None
    lines = [line.strip() for line in text.replace(b"\r", b"\n").split(b"\n")]
    usual = b'product = "' + NAME.encode() + b'"'
    return [line.lower() for line in lines if line and line[0] != ord("#") and not line.startswith(usual)]


def _may_name_it(line: bytes) -> bool:
    for word in (b"manu", b"product", b"vid", b"pid", b"name", b"drive"):
        if word in line:
            return not line.startswith(b"name")  # that is a cable's, or a scene's
    return False
