"""The settings in three forms: against the file, as a file, and as sysex."""

from klik.settings.export import lines, written

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.menu.shell import Page, Shell
    from klik.settings.model import Settings


def differences(shell: "Shell", key: str) -> "Page":
    settings, saver = shell.settings.copy(), shell.device.saver()
    saved = saver.saved()
    layers = saved, settings.changes
    keys = sorted({key for layer in layers for key in layer if layer[key] != settings.in_file(key)})
    yield "These differ from settings.toml:" if keys else "Nothing differs from settings.toml."
    yield from _load_pipes(settings)
    for key in keys:
        value, in_file = settings.get(key), settings.in_file(key)
        note = "saved" if saved.get(key, in_file) == value else "not saved"
        yield "%s = %s  (%s)" % (key, written(settings, key, value), note)
        if value != in_file:
            yield "    the file gives " + written(settings, key, in_file)
        else:
            yield "    as in the file, but the flash still holds " + written(settings, key, saved[key])


def toml(shell: "Shell", key: str) -> "Page":
    settings = shell.settings.copy()
    yield from _load_pipes(settings)
    yield from lines(settings)


def dump(shell: "Shell", key: str) -> "Page":
    from klik.sysex.dump import everything
    from klik.sysex.protocol import HEADER

    for command in everything(shell.settings.copy()):
        yield "F0 %s F7" % " ".join(["%02X" % byte for byte in HEADER + bytes(command)]) if command else None


def _load_pipes(settings: "Settings") -> "Page":
    """One at a time, ahead of showing them in words."""
    for slot in range(1, 9):
        key = "slot%d.pipes" % slot
        for entry in settings.get(key) + settings.in_file(key):
            if settings.catalog:
                settings.catalog.load(entry[0])
            yield None
