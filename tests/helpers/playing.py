"""Plays into a slot of pipes between jack2 and cable2."""

import pytest

from helpers.patching import complaints, on_jack2

ALL_NOTES_OFF = "B0 7B 00"


def clocks(count):
    return " F8" * count + " "


class Slot:
    def __init__(self, make_sim, *pipes, files=None, **tables):
        self.sim = make_sim(settings=on_jack2(*pipes, **tables), files=files)
        assert complaints(self.sim) == []

    def __call__(self, played):
        """What comes out at once, less clock."""
        return self._less_clock(self.sim.send("jack2", played))

    def wait(self, ms):
        self.sim.wait(ms)
        return self._less_clock(self.sim.out())

    def turn(self, value):
        """Move the control of `knob`."""
        return self._less_clock(self.sim.send("jack1", [0xB0, 20, value]))

    def timed(self, *played, until=1000):
        """Play (ms, message) pairs, and return the same of what comes out."""
        began = self.sim.now_ms + 1  # a message takes that long on the wire
        for after_ms, message in played:
            self.sim.play("jack2", message, after_ms)
        self.sim.wait(until)
        return [(pytest.approx(ms - began, abs=3), each) for ms, each in self.sim.timed().get("cable2", [])]

    def _less_clock(self, out):
        return " ".join(out.get("cable2", "").replace("F8", "").split())


def knob(name, *ends, place=1):
    """The table of a control on a parameter of the slot."""
    control = {"from": "jack1 channel 1 cc 20", "sets": f"slot1 pipe {place} {name}"}
    return {"control1": control | ({"range": list(ends)} if ends else {})}
