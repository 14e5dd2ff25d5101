"""Factory routing, factory settings and the bootloader. Each asks first."""

from klik.menu.ask import confirm
from klik.menu.changes import adopt, change
from klik.menu.store import save
from klik.midi.port_names import KIND_NAMES, split_number

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.menu.shell import Page, Shell

_RESTART_MS = 200  # for the last line to be printed


def reset(shell: "Shell", key: str) -> "Page":
    settings = shell.settings
    if key == "z":
        if (yield from confirm("Stop MIDI, and start the UF2 bootloader?")):
            shell.device.restart(_RESTART_MS, True)
            yield "The board restarts as a drive for a UF2 file."
    elif key == "r":
        if (yield from confirm("Restore the factory routes and thru, and empty all slots?")):
            keys = [key for key in settings.given_keys() if _is_routing(key)]
            yield from change(shell, {key: settings.factory(key) for key in keys})
            yield "The factory routing is in force. Type s to keep it."
    elif (yield from confirm("Forget every saved change, which leaves what settings.toml says?")):
        yield from adopt(shell, {})
        yield "settings.toml alone is in force."
        yield from save(shell)
        shell.device.follow_bus()


def _is_routing(key: str) -> bool:
    table, _, name = key.partition(".")
    return split_number(table)[0] in KIND_NAMES[:4] + ("slot",) and name not in ("in", "out", "led")
