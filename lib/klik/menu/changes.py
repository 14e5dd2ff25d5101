"""Puts the menu's changes in force, after loading bit by bit what they would load all at once."""

from klik import changing
from klik.menu.home import is_played, load
from klik.modules import FOR_NOTES, FOR_SLOTS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from klik.menu.shell import Page, Shell


def change(shell: "Shell", values: "dict[str, Any]") -> "Page":
    """Raises Mistake, and then nothing has changed."""
    yield from _prepare(shell, values)
    before = shell.settings.changes
    yield from changing.change(shell.device, values, False)
    for key in values:
        old, new = shell.edits.pop(key, (before.get(key),))[0], shell.settings.changes.get(key)
        if old != new:
            shell.edits[key] = old, new


def adopt(shell: "Shell", changes: "dict[str, Any]") -> "Page":
    """Make these all the differences from the file, with no way back."""
    settings = shell.settings
    keys = [
        key for key in set(changes) | set(settings.changes) if changes.get(key) != settings.changes.get(key)
    ]
    yield from _prepare(shell, {key: changes.get(key, settings.in_file(key)) for key in keys})
    yield from changing.adopt(shell.device, changes)
    shell.edits.clear()


def _prepare(shell: "Shell", values: "dict[str, Any]") -> "Page":
    settings = shell.settings
    played = is_played(shell)
    for key, value in values.items():
        name = key.partition(".")[2]
        if key.startswith("usb."):
            yield from load("identity")
        elif played:
            yield from load(FOR_NOTES)
        if value == settings.factory(key):
            pass
        elif name in ("slot", "pipes"):
            yield from load(FOR_SLOTS)
            for entry in value if name == "pipes" else settings.get("slot%d.pipes" % value):
                pipe = shell.device.catalog.load(entry[0])
                yield None
                yield from load(pipe.needs() if pipe else "")
        elif name in ("enabled", "filter") or key.startswith("channel"):
            yield from load(FOR_NOTES + " pipe slots.network slots.gates thru")
        elif name in ("run", "mtc"):
            yield from load("pulse clocks" + " time_code" * (name == "mtc"))
        yield None
