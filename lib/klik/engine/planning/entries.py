"""Loads the pipes that slots name, and checks their values."""

from klik import console
from klik.text.mistake import Mistake

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.engine.router import Plan
    from klik.engine.slots.chain import Entry
    from klik.memory import Task
    from klik.plugins.catalog import Catalog
    from klik.settings.fields import PipeEntry
    from klik.settings.model import Settings


def read_attached(settings: "Settings", old: "Plan", new: "Plan") -> "Task":
    """Read every slot that an input has, in any scene."""
    for scene in settings.scenes():
        in_scene = settings.in_scene(scene)
        for slot in in_scene.attached_slots():
            yield from read_slot(in_scene, slot, old, new)


def read_slot(settings: "Settings", slot: int, old: "Plan", new: "Plan") -> "Task":
    """Add a slot's pipes to the new plan's entries. What the old plan has is not checked again."""
    catalog = settings.catalog
    for written in settings.get("slot%d.pipes" % slot):
        bypassed = written[2]
        if catalog and not bypassed and written not in new.entries:
            new.entries[written] = old.entries.get(written) or _entry_of(catalog, slot, written)
            yield
    if catalog:
        catalog.keep_only(catalog.kept)


def _entry_of(catalog: "Catalog", slot: int, written: "PipeEntry") -> "Entry | None":
    pipe = catalog.load(written[0])
    catalog.kept.add(written[0])
    if not pipe:
        return None
    try:
        values = pipe.values_of(written[1])
    except Mistake as mistake:  # saved values may be older than the pipe's file
        console.say_once("slot%d leaves out a pipe: %s" % (slot, mistake))
        return None
    pipe.say_remark(written[1])
    return pipe, values, None
