"""Changes the settings of a running device. It keeps no state, and may leave RAM between changes."""

from micropython import const

from klik import console, modules
from klik.modules import TO_STAY_EDITABLE
from klik.settings import Mistake, schema
from klik.settings.rules import checked, plainly_fits

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from klik.device import Device
    from klik.modules import Task
    from klik.settings.model import Settings

_BUS_RESTART_MS = const(1500)  # the rest of a dump may follow the command


def changed(settings: "Settings", values: "dict[str, Any]") -> "dict[str, Any]":
    """What `settings.changes` would be with these values. Raises Mistake if one is not allowed."""
    changes = dict(settings.changes)
    for key, value in values.items():
        if value == settings.in_file(key):
            changes.pop(key, None)
        elif value != settings.get(key):
            if not plainly_fits(key, value):
                field = schema.field_of(key)
                value = field.read(field.plain(value))
            changes[key] = checked(settings, key, value)
    return changes


def change(device: "Device", values: "dict[str, Any]", save: bool = True) -> "Task":
    """Apply new values at once: all of them, or with a Mistake none."""
    try:
        saver = device.saver() if save else None
        changes = modules.with_room(changed, device.settings, values)
    except MemoryError:
        raise _no_memory()
    yield from adopt(device, changes)
    if saver:
        saver.schedule(device.loop.now)


def adopt(device: "Device", changes: "dict[str, Any]") -> "Task":
    """Make these all the differences from the file."""
    settings, router = device.settings, device.router
    before = settings.changes
    keys = [key for key in set(before) | set(changes) if before.get(key) != changes.get(key)]
    settings.changes = changes
    built = router.size()
    undo = [key for key in keys if key.startswith("clock")]
    try:
        if keys:
            yield from modules.task_with_room(device.follow, keys)
        if router.size() > built and not modules.has_room(TO_STAY_EDITABLE):
            undo = keys
            raise MemoryError
    except MemoryError:
        settings.changes = before
        yield from device.follow(undo)
        raise _no_memory()
    finally:
        device.catalog.keep_only(router.pipe_names())
    if any(key.startswith("usb.") for key in keys):
        modules.load_one("identity")
        from klik.identity import check_usb

        check_usb(settings)


def follow_bus(device: "Device") -> None:
    """The bus takes pins and ports, so a change to it takes a restart, once commands have ended."""
    if device.settings.bus_id() != device.bus_id:
        device.restart(_BUS_RESTART_MS)


def _no_memory() -> Mistake:
    console.say("A change is refused: there is not enough memory for it. settings.toml can hold more.")
    return Mistake("there is not enough memory for that")
