"""Settings, commands and plugins for tests, and a listener that knows what still sounds."""

import json
from pathlib import Path

PIPES = Path(__file__).parents[2] / "pipes"
IDS = {
    name: int(number, 16)
    for number, name in map(str.split, (PIPES / "factory.txt").read_text().splitlines()[1:])
}
CABLE, JACK, VIRTUAL, THRU = range(4)
PEDAL = "pedal"


def toml(**tables):
    """`toml(jack2={"slot": 1}, slot1=["NOTECHG up 12"])`: a list is a slot's pipes."""
    lines = []
    for name, table in tables.items():
        keys = {"pipes": table} if isinstance(table, list) else table
        lines += [f"[{name}]", *(f"{key} = {json.dumps(value)}" for key, value in keys.items())]
    return "\n".join(lines) + "\n"


def on_jack2(*pipes, **tables):
    """Settings with these pipes in slot 1, between jack2 and cable2."""
    return toml(jack2={"slot": 1}, slot1=list(pipes), **tables)


def command(*data):
    return " ".join(f"{byte:02X}" for byte in (0xF0, 0x77, 0x77, 0x78, *data, 0xF7)) + " "


def add_pipe(slot, pipe_id, *values):
    return command(0x11, 1, 0, slot, pipe_id, *values, *[0] * (4 - len(values)))


def clear_slot(slot):
    return command(0x11, 0, 1, slot)


def attach(kind, number, slot):
    return command(0x11, 0, 2, kind, number - 1, slot)


def route(kind, number, to_kind, *targets):
    return command(0x0F, 1, kind, number - 1, to_kind, *[target - 1 for target in targets])


def plugin(body, *, pipe_id=0x40, handles="NOTES", parameters="", setup="pass"):
    """A pipe's file. `setup` is on line 7, and `body`, which handles a message, starts on line 9."""
    return "\n".join(
        [
            "from klik.pipe import *",
            f"ID = {pipe_id}",
            f"HANDLES = {handles}",
            f"PARAMETERS = ({parameters})",
            "CONTEXT = True",
            "def build(send, context, *values):",
            f"    {setup}",
            "    def handle(status, first, second):",
            *(f"        {line}" for line in body.splitlines()),
            "    return handle\n",
        ]
    )


def complaints(sim):
    """The console's new lines, less those that a start may print with no fault."""
    sim.wait(100)
    usual = ("soft reboot", "CircuitKlik is starting", "Note: with no bridge")
    return [line for line in sim.console().splitlines() if line and not line.startswith(usual)]


class Synths:
    """One on every output. `sounding` has a (port, channel, note or PEDAL) for all that is held."""

    def __init__(self):
        self.sounding = set()
        self.away_from_rest = set()  # the same, for each pedal and wheel
        self.presses = 0
        self.stray_pressure = []  # on notes that have never sounded there
        self._sounded = set()

    def hear(self, messages):
        for port, texts in messages.items():
            for text in texts:
                assert not text.startswith("?"), f"{port} sent {text}"
                self._hear(port, *bytes.fromhex(text)[:3])
        return self.sounding

    def _hear(self, port, status, first=0, second=0):
        kind, channel = status & 0xF0, status & 15
        if kind in (0xD0, 0xE0) or (kind == 0xB0 and first in (64, 66, 67, 69)):
            at_rest = {0xB0: second == 0, 0xD0: first == 0, 0xE0: (first, second) == (0, 64)}[kind]
            control = port, channel, first if kind == 0xB0 else kind
            (self.away_from_rest.discard if at_rest else self.away_from_rest.add)(control)
        if kind == 0xB0 and first in (120, 123):
            self.sounding -= {key for key in self.sounding if key[:2] == (port, channel) and key[2] != PEDAL}
        elif kind in (0x80, 0x90):
            self._set((port, channel, first), kind == 0x90 and second > 0)
        elif kind == 0xB0 and first == 64:
            self._set((port, channel, PEDAL), second > 63)
        elif kind == 0xA0 and (port, channel, first) not in self._sounded:
            self.stray_pressure.append((port, channel, first))

    def _set(self, key, pressed):
        self.presses += pressed
        if pressed:
            self.sounding.add(key)
            self._sounded.add(key)
        else:
            self.sounding.discard(key)

    def unplug(self, *ports):
        self.sounding -= {key for key in self.sounding if key[0] in ports}
