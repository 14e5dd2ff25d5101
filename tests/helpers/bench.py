"""The simulator as tests like it: MIDI as hex text, and one call to play, settle and read."""

import sys
from pathlib import Path

from circuitklik.sim.simulator import Simulator
from helpers.recorded import MessageCutter

KLIK = Path(sys.executable).with_name("klik")
MIDI_FILES = Path(__file__).parents[3] / "shared" / "midi-files"  # other people's: often absent


def to_bytes(data):
    return bytes.fromhex(data) if isinstance(data, str) else bytes(data)


class Bench(Simulator):
    """`sim.send("jack1", "90 3C 40") == {"cable1": "90 3C 40"}`

    `play(port, data, after_ms)` only queues, so plays overlap; `settle()` or `wait(ms)` runs them.
    From Simulator: `save`, `plug_usb`, `run_bridge`, `power`, `power_cycle`, `wait_until`, `now_ms`.
    On `board`: `modules`, `nvm`, `state`, `resets`, `crashes`, `levels`, `reset()`, `usb.identity`, and
    `usb.midi.reading`, `usb.data.reading`, `usb.console.reading` and `usb.console.is_open` to set.
    """

    def start_afresh(self):
        self._cutters = {}
        super().start_afresh()

    def play(self, port, data, after_ms=0):
        super().play(port, to_bytes(data), after_ms)

    def send(self, port=None, data=None, **together):
        """Play into one port, or several at once as `jack1="..", jack2=".."`, and return `out()`."""
        for name, each in ({port: data} if port else together).items():
            self.play(name, each)
        self.settle()
        return self.out()

    def out(self):
        """What has left each port since the last look, with running status written out in full."""
        return {port: " ".join(messages) for port, messages in self.messages().items()}

    def messages(self):
        """The same, as a list of messages for each port. Malformed ones start with `?`."""
        return {port: [message for _, message in timed] for port, timed in self.timed().items()}

    def timed(self):
        """The same, as (time in ms at which it had all left, message)."""
        found = {}
        for time_ms, port, data in self.take_outputs():
            for message in self._cutters.setdefault(port, MessageCutter()).feed(data):
                found.setdefault(port, []).append((time_ms, message))
        return found

    def raw(self):
        """The bytes as they left each port, with running status and unfinished messages."""
        return {port: data.hex(" ").upper() for port, data in self.take_bytes().items()}

    def console(self, keys=""):
        """Type `keys`, if any, and return what was printed since the last look, with plain newlines."""
        if keys:
            self.type(keys)
        return self.take_console().replace("\r\n", "\n")

    def configure(self, text):
        """Save settings.toml, and return what the console showed."""
        self.save("settings.toml", text)
        return self.console()

    @property
    def device(self):
        """The firmware's running Device."""
        chores = self.module("klik.app.loop")._running._jobs.chores
        return next(chore.__self__ for chore in chores if type(chore.__self__).__name__ == "Device")

    def drivers(self, board=1):
        return self.boards[board - 1].modules["klik.app.loop"]._running._drivers.all

    def module(self, name):
        return self.board.modules[name]
