"""Values as the menu shows them."""

from klik.settings.model import field_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.settings.model import Settings

IN_HEX = ("usb.vid", "usb.pid")


def show(settings: "Settings", key: str) -> str:
    value = field_of(key).plain(settings.get(key))
    if isinstance(value, list):
        return (", " if key != "usb.fold" else " / ").join([str(item) for item in value]) or "none"
    if isinstance(value, bool):
        return "on" if value else "off"
    return "%04X" % value if key in IN_HEX else "%.1f" % value if isinstance(value, float) else str(value)
