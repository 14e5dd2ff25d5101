"""What a Pico 2 loads ahead of its use. Each module comes after those that it imports.

CircuitPython collects garbage after every import, so a module that brings three others stops MIDI four times
as long as one that comes alone.
"""

AT_START = (
    "klik.engine.dispatch.dispatcher",
    "klik.engine.planning.chains",
    "klik.engine.planning.entries",
    "klik.engine.planning.slot_routes",
    "klik.engine.planning.tables",
    "klik.plugins.declaration",
    "klik.plugins.files",
)

FOR_SYSEX = (
    "klik.sysex.protocol",
    "klik.sysex.session",
    "klik.sysex.slots",
    "klik.sysex.v2",
    "klik.sysex.commands",
    "klik.sysex.actions",
    "klik.sysex.dump",
    "klik.device.changes",
)

FOR_CHANGES = (
    "klik.device.saver",
    "klik.settings.packing",
    "klik.settings.log",
    "klik.settings.flash",
    "klik.engine.slots.context",
    "klik.engine.dispatch.schedule",
    "klik.engine.slots.playing_pipe",
    "klik.engine.clocks.pulse",
    "klik.engine.clocks.clocks",
    "klik.engine.clocks.time_code",
    "klik.engine.thru",
)

FOR_MENU = (
    "klik.menu.shell",
    "klik.menu.home",
    "klik.menu.pages",
    "klik.menu.ask",
    "klik.menu.text",
    "klik.device.changes",
    "klik.menu.changes",
    "klik.menu.editing",
    "klik.menu.store",
    "klik.midi.words",
    "klik.plugins.number_words",
    "klik.plugins.wording",
    "klik.menu.parameters",
    "klik.settings.live",
    "klik.settings.export",
    "klik.sysex.protocol",
    "klik.sysex.dump",
)
