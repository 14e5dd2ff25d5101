"""Whatever is played and whatever changes meanwhile, all that sounded is released where it sounded."""

from random import Random

import pytest

from helpers.patching import CABLE, JACK, Synths, add_pipe, clear_slot, command, on_jack2, route, toml
from helpers.random_edits import (
    CHANNELS,
    NOTES,
    PLUGINS,
    any_attachment,
    any_edit,
    any_pipe,
    any_route,
    turns_the_pedal_over,
)
from helpers.traffic import seeds

INPUTS = ("jack1", "jack2", "jack3", "cable1", "cable2")


class Hands:
    """They lean only on keys that they hold, and may strike a key again without lifting it."""

    def __init__(self, sim, random):
        self._sim, self._random = sim, random
        self._inputs = INPUTS
        self._held = {}  # by port, channel and key, the message that lets go

    def move(self):
        random = self._random
        port, channel, note = random.choice(self._inputs), random.choice(CHANNELS), random.choice(NOTES)
        action = random.choice(["press"] * 4 + ["release"] * 3 + ["lean", "pedal", "wheel", "clock"])
        if action == "press":
            self._sim.play(port, [0x90 | channel, note, random.choice((1, 63, 64, 127))])
            self._held[port, channel, note] = random.choice(
                ([0x90 | channel, note, 0], [0x80 | channel, note, 9])
            )
        elif action in ("pedal", "wheel"):
            controller = 64 if action == "pedal" else 1
            self._sim.play(port, [0xB0 | channel, controller, random.choice((70, 127))])
            self._held[port, channel, controller + 128] = [0xB0 | channel, controller, 0]
        elif action == "clock":
            self._sim.play(port, [0xF8] * 3)
        elif self._held:
            port, channel, note = key = random.choice(list(self._held))
            if action == "release":
                self._sim.play(port, self._held.pop(key))
            elif note < 128:
                self._sim.play(port, [0xA0 | channel, note, 50])

    def follow_bridge(self):
        self._inputs = INPUTS if self._sim.bridge.running else INPUTS[:-1]
        self._held = {key: release for key, release in self._held.items() if key[0] in self._inputs}

    def let_go(self):
        for (port, _, _), release in self._held.items():
            self._sim.play(port, release)


@pytest.mark.parametrize("seed", seeds(16))
def test_random_slots_performances_and_edits(make_sim, seed):
    random, synths = Random(seed), Synths()
    sim = make_sim(settings=toml(clock1={"run": True, "bpm": 300}), files=PLUGINS)
    edits = [make(random) for make in (any_pipe, any_attachment, any_route) for _ in range(9)]
    sim.send("cable1", "".join(edits))
    hands = Hands(sim, random)
    for _ in range(150):
        if (draw := random.random()) < 0.1:
            edits.append(any_edit(random))
            sim.play("cable1", edits[-1])
        elif draw < 0.11:
            sim.run_bridge(not sim.bridge.running)
            hands.follow_bridge()
            synths.hear(sim.messages())
            if not sim.bridge.running:
                synths.unplug("cable2", "cable3", "cable4")
        else:
            hands.move()
        sim.wait(random.choice((0, 0, 1, 4, 15)))
    hands.let_go()
    sim.settle()
    sim.wait(300)
    sounding = synths.hear(sim.messages())

    assert synths.presses
    assert {
        key for key in sounding if key[2] != "pedal" or not any(map(turns_the_pedal_over, edits))
    } == set()
    assert synths.stray_pressure == []
    assert "Fault" not in sim.console()


def test_pressure_follows_its_note_across_a_change(make_sim):
    sim = make_sim(settings=on_jack2("CHORD fifth"))
    sim.send("jack2", "90 3C 40")
    assert sim.send("cable1", add_pipe(1, 1, 0, 1) + route(JACK, 2, CABLE, 3)) == {}
    assert sim.send("jack2", "A0 3C 11 80 3C 22") == {"cable2": "A0 3C 11 A0 43 11 80 3C 22 80 43 22"}


def test_a_press_that_went_nowhere_takes_its_pressure_and_release_along(make_sim):
    sim = make_sim(settings=on_jack2("NOTERNG C1 C2"))
    sim.send("jack2", "90 3C 40")
    sim.send("cable1", clear_slot(1))
    assert sim.send("jack2", "A0 3C 11 80 3C 00") == {}
    assert sim.send("jack2", "90 3C 40") == {"cable2": "90 3C 40"}


def test_all_notes_off_reaches_notes_whose_route_is_gone(sim):
    sim.send("jack2", "90 3C 40")
    sim.send("cable1", route(JACK, 2, CABLE, 3))
    assert sim.send("jack2", "B0 7B 00") == {"cable2": "80 3C 00", "cable3": "B0 7B 00"}


def test_a_pedal_made_of_another_controller_is_released_when_its_route_goes(make_sim):
    sim, synths = make_sim(settings=on_jack2("CCCHANG map 1 64")), Synths()
    for after_ms, port, data in (
        (0, "jack2", "B0 01 7F"),
        (50, "cable1", route(JACK, 2, CABLE, 3)),
        (900, "jack2", "B0 01 00"),
    ):
        sim.play(port, data, after_ms)
    sim.settle()
    assert not synths.hear(sim.messages())
    assert synths.presses == 1


def test_more_notes_than_can_be_remembered_end_early_and_none_hangs(make_sim):
    sim, synths = make_sim(settings=on_jack2("CHANCPY 1 1 4")), Synths()
    sim.play("jack2", [byte for note in range(100) for byte in (0x90, note, 64)])
    sim.settle()
    assert len(synths.hear(sim.messages())) == 255
    sim.play("jack2", [byte for note in range(100) for byte in (0x80, note, 0)])
    sim.settle()
    assert not synths.hear(sim.messages())
    assert synths.presses == 400


@pytest.mark.parametrize("pipes", [["CHORD major"], ["ECHO 1"], ["ARP up"], ["CCCHANG invert 64"]])
@pytest.mark.parametrize("ending", ["a file is saved", "a reset by sysex", "Ctrl-C"])
def test_what_sounds_is_released_before_the_firmware_stops(make_sim, pipes, ending):
    sim, synths = (
        make_sim(settings=on_jack2(*pipes).replace("slot = 1", 'slot = 1\nto = ["jack3"]')),
        Synths(),
    )
    sim.play("jack2", "90 3C 40 B0 40 7F F8")
    sim.wait(25)
    assert synths.hear(sim.messages())
    {
        "a file is saved": lambda: sim.save("notes.txt", "set list"),
        "a reset by sysex": lambda: (sim.play("cable1", command(6, 0)), sim.wait(3000)),
        "Ctrl-C": lambda: sim.type("\3"),
    }[ending]()
    assert not synths.hear(sim.messages())
