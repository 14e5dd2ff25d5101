"""Puts the menu's changes in force, and notes them, so that they can be undone."""

from klik.device import changes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from klik.menu.shell import Page, Shell


def change(shell: "Shell", values: "dict[str, Any]") -> "Page":
    """Raises Mistake, and then nothing has changed."""
    before = shell.settings.changes
    yield from shell.device.jobs.tasks.wait_for(changes.change(shell.device, values, False))
    for key in values:
        old, new = shell.edits.pop(key, (before.get(key),))[0], shell.settings.changes.get(key)
        if old != new:
            shell.edits[key] = old, new


def adopt(shell: "Shell", differences: "dict[str, Any]") -> "Page":
    """Make these all the differences from the file, with no way back."""
    yield from shell.device.jobs.tasks.wait_for(changes.adopt(shell.device, differences))
    shell.edits.clear()
