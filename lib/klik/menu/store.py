"""Saving, reloading and undoing."""

from klik import console
from klik.changing import follow_bus
from klik.menu.changes import adopt
from klik.menu.home import load
from klik.modules import FOR_FLASH

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.menu.shell import Page, Shell

_TO_READ = FOR_FLASH + " settings.fields"


def store(shell: "Shell", key: str) -> "Page":
    saver = shell.device.saver()
    if key == "s":
        yield from save(shell)
    elif key == "e":
        yield from load(_TO_READ)
        # What waits to be written is as good as saved.
        yield from _undo(shell) if saver.pending else adopt(shell, saver.saved())
        follow_bus(shell.device)
        yield "The saved settings are in force."
    else:
        yield from _undo(shell)
        yield "The changes that were not saved are undone."


def save(shell: "Shell") -> "Page":
    yield from load(FOR_FLASH)
    saver = shell.device.saver()
    if saver.refusal:
        yield "Not saved: %s. Type t, and paste that into settings.toml." % saver.refusal
        return
    saver.schedule(shell.device.loop.now)
    saver.save()
    shell.edits.clear()
    if not console.lines:  # or else the saver has said what stands in the way
        yield "Saved."


def _undo(shell: "Shell") -> "Page":
    """Only the menu's own edits: a tempo that was set by sysex plays on."""
    device = shell.device
    changes = dict(shell.settings.changes)
    before = {key: old for key, (old, new) in shell.edits.items() if changes.get(key) == new}
    changes.update(before)
    yield from adopt(shell, {key: value for key, value in changes.items() if value is not None})
    yield from load(_TO_READ)
    yield None
    saved = device.saver().saved()
    if any(saved.get(key) != value for key, value in before.items()):  # a sysex command saved them too
        device.saver().schedule(device.loop.now)
