"""Brings what is running into line with the settings. Each function is a task for `jobs.tasks`."""

from klik import console, memory
from klik.text.mistake import Mistake

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from klik.device.device import Device
    from klik.memory import Task

_NOT_ROUTING = (".bpm", ".fps", ".start_stop", ".product", ".vid", ".pid", ".idle_seconds")


def start(device: "Device", after_a_crash: bool) -> "Task":
    catalog = device.catalog
    try:
        yield from memory.task_with_room(_follow, device, [""])
        memory.require_spare()
    except MemoryError:
        yield
        memory.make_room()
        catalog.leave_all_out()
        left_out = "the slots, scenes and controls" if device.settings.plays_live() else "the slots"
        device.settings.has_room = False
        console.say("There is not enough memory for %s: routing without them." % left_out)
        yield from memory.task_with_room(_follow, device, [""])
    catalog.keep_only(device.router.plan.pipe_names())
    if after_a_crash:
        device.panic()
    if device.router.plan.scene_changer:
        device.router.plan.scene_changer.send()
    if device.thru:
        device.thru.poll(device.jobs.now)


def change(device: "Device", values: "dict[str, Any]", save: bool = True) -> "Task":
    """Put new values in force: all of them, or with a Mistake none."""
    changes = dict(device.settings.changes)
    try:
        yield from memory.before_a_change()
        saver = memory.with_room(device.saver)
        for key, value in values.items():
            for entry in value if key.endswith(".pipes") else ():
                if entry not in device.settings.get(key):
                    yield
                    device.catalog.load(entry[0])  # one at a step
            yield
            if value != device.settings.get(key):
                memory.before_loading(*memory.BETWEEN_STAGES)
                memory.with_room(_note_change, device, changes, key, value)
    except MemoryError:
        raise _no_memory()
    yield from adopt(device, changes)
    if save:
        saver.schedule()


def adopt(device: "Device", changes: "dict[str, Any]") -> "Task":
    """Make these all the differences from the file."""
    settings, router = device.settings, device.router
    before = settings.changes
    keys = [key for key in set(before) | set(changes) if before.get(key) != changes.get(key)]
    if not keys:
        return
    yield
    settings.changes = changes
    built = router.plan.size()
    undo = [key for key in keys if key.startswith("clock")]
    try:
        yield from memory.task_with_room(_follow, device, keys)
        if router.plan.size() > built and not memory.stays_editable():
            undo = keys
            raise MemoryError
    except MemoryError:
        settings.changes = before
        memory.make_room()
        yield from memory.task_with_room(_follow, device, undo)
        raise _no_memory()
    finally:
        device.catalog.keep_only(router.plan.pipe_names())
    if any(key.startswith("usb.") for key in keys):
        yield
        device.board.check_usb(settings)


def _follow(device: "Device", keys: list[str]) -> "Task":
    """`keys` are those that have changed."""
    settings = device.settings
    settings.count_ports()
    if not device.thru and settings.thru_jacks():
        from klik.engine.thru import ThruSwitch

        device.thru = ThruSwitch(device.router, device.started_at, device.board.is_plugged_in)
        device.jobs.chores.append(device.thru.poll)
    if device.thru:
        device.thru.idle_ms = 1000 * settings.get("thru.idle_seconds")
    yield
    if not device.clocks and any(settings.clock_runs(number) for number in range(1, 5)):
        from klik.engine.clocks.clocks import Clocks

        device.clocks = Clocks(device.router, settings)
        device.jobs.timed.insert(0, device.clocks)
        yield
    if device.clocks:
        device.clocks.stop()
    if any(key[key.find(".") :] not in _NOT_ROUTING for key in keys):
        if device.router.dispatcher or settings.uses_slots():
            # The code that took the change in makes way for the code that plans it.
            memory.make_room(*memory.BETWEEN_STAGES)
            yield
        yield from device.rebuild()
        yield
    if device.clocks:
        device.clocks.start()


def _note_change(device: "Device", changes: "dict[str, Any]", key: str, value: "Any") -> None:
    from klik.settings.rules import note_change

    note_change(device.settings, changes, key, value)


def _no_memory() -> Mistake:
    console.say("A change is refused: there is not enough memory for it. settings.toml can hold more.")
    return Mistake("there is not enough memory for that")
