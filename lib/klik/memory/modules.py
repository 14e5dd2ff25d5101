"""Which code a Pico may unload."""

_UNLOADED = (
    "klik.app.detach",
    "klik.app.hardware",
    "klik.app.identity",
    "klik.app.separate_ports",
    "klik.app.start",
    "klik.app.stored_settings",
    "klik.device.changes",
    "klik.drivers.pads",
    "klik.drivers.pio_programs",
    "klik.drivers.usb.descriptors",
    "klik.drivers.usb.support",
    "klik.engine.slots.context",
    "klik.engine.planning.",
    "klik.memory.modules",
    "klik.menu.",
    "klik.midi.words",
    "klik.plugins.files",
    "klik.plugins.cures",
    "klik.plugins.inspection",
    "klik.plugins.number_words",
    "klik.plugins.toolkit_words",
    "klik.plugins.wording",
    "klik.settings.",
    "klik.sysex.",
    "klik.text.encodings",
    "klik.text.spelling",
)
"""On a Pico, by its name or its package's."""

_KEPT = (
    "klik.menu.home",
    "klik.menu.shell",
    "klik.settings.model",
    "klik.sysex.protocol",
    "klik.sysex.reader",
    "klik.sysex.session",
)
"""Of that, what stays, as it keeps state or is held by what does."""

BRIEFLY_USED = ("klik.settings.fields", "klik.settings.flash", "klik.settings.reader", "klik.sysex.v2")
"""Large ones that nobody holds across a `yield`, so that they can be emptied too."""

USED_IN_A_STAGE = (
    "klik.engine.planning.chains",
    "klik.engine.planning.controls",
    "klik.engine.planning.entries",
    "klik.engine.planning.live",
    "klik.engine.planning.slot_routes",
)
"""Those that can be emptied whenever a stage of a task has ended."""

BETWEEN_STAGES = ("klik.device.changes", "klik.engine.planning.rebuild", "klik.settings.factory")
"""What a change needs from its start to its end."""

# They stay in RAM, where tuples take twice as much.
UNLOADED, KEPT = " %s " % " ".join(_UNLOADED), " %s " % " ".join(_KEPT)
