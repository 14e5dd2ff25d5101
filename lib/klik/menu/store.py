"""Saving, reloading and undoing."""

from klik.menu.changes import adopt

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.menu.shell import Page, Shell


def store(shell: "Shell", key: str) -> "Page":
    saver = shell.device.saver()
    if key == "s":
        yield from save(shell)
    elif key == "e":
        # What waits to be written is as good as saved.
        yield from _undo(shell) if saver.pending else adopt(shell, saver.saved())
        shell.device.follow_bus()
        yield "The saved settings are in force."
    else:
        yield from _undo(shell)
        yield "The changes that were not saved are undone."


def save(shell: "Shell") -> "Page":
    saver = shell.device.saver()
    if saver.refusal:
        yield "Not saved: %s. Type t, and paste that into settings.toml." % saver.refusal
        return
    yield from shell.device.jobs.tasks.wait_for(saver.save_in_steps())
    shell.edits.clear()
    if saver.has_saved:  # or else it has said what stands in the way
        yield "Saved."


def _undo(shell: "Shell") -> "Page":
    """Only the menu's own edits: a tempo that was set by sysex plays on."""
    device = shell.device
    changes = dict(shell.settings.changes)
    before = {key: old for key, (old, new) in shell.edits.items() if changes.get(key) == new}
    changes.update(before)
    yield from adopt(shell, {key: value for key, value in changes.items() if value is not None})
    yield None
    saver = device.saver()
    saved = saver.saved()
    if any(saved.get(key) != value for key, value in before.items()):  # a sysex command saved them too
        saver.schedule()
