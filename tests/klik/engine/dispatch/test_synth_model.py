"""Random scenes, controls, performances and edits, as a model of a synth hears them.

Every note ends, every pedal and wheel comes to rest, and no note ends while a key still holds it.
"""

from random import Random

import pytest

from circuitklik.pipes.catalog import DesktopCatalog
from helpers.patching import IDS, PIPES, Synths, complaints, toml
from helpers.random_edits import any_attachment, any_route
from helpers.traffic import seeds
from klik.plugins.wording import sweep
from picorig.settings import EACH_PIPE, SCALA_FILE

CATALOG = DesktopCatalog()
CHANNELS, NOTES, SCENES = range(2), range(58, 66), range(1, 5)
RESTS = {"B 40": [0], "B 42": [0], "B 43": [0], "D": [0], "E": [0, 64]}
HOLDERS = ("LATCH", "TUNING")
EVERY_PIPE = [
    *EACH_PIPE.values(),
    "CCSCALE 64 0 60",
    "CHANCE 50",
    "CONVERT cc 64 to note C4",
    "CONVERT pressure to note D4",
    "CONVERT note C4 to cc 64",
    "CONVERT note D4 to pressure",
    "CONVERT pressure to cc 66",
    "DELAY 30 ms",
    "DELAY 1/16",
    "DISPATCH 1 2",
    "ECHO 3 2",
    "HUMANIZE 20 30",
    "LENGTH 40 ms",
    "LENGTH 1/8",
    "MONO last legato",
    "REPEAT 15 ms",
]
# Each key's notes are told from echoes by their velocity, which none of these changes.
SHARING = [
    "SCALE C pentatonic",
    "CHORD major",
    "CHANCPY any 1 2",
    "CHANMAP map any 1",
    "NOTECHG up 2",
    "KBSPLIT 61 1 down 2",
    "VLSPLIT 1 2",
    "ECHO 2 2 50",
]


def live_set(random, pipes, inputs, parameters, featured=None):
    """Scenes of random slots and routes, chosen from jack4, where four knobs come in too.

    A `featured` pipe is in the first input's way in every other scene. The scene after the last is empty.
    """
    tables = {"scenes": {"select": "jack4 channel 16 program"}, f"scene{len(SCENES) + 1}": {}}
    targets = []
    for scene in SCENES:
        for slot in 1, 2:
            tables[f"scene{scene}.slot{slot}"] = chosen = random.sample(pipes, random.randint(0, 3))
            if featured and scene % 2 and slot == 1:
                chosen.insert(random.randint(0, len(chosen)), featured)
            for place, words in enumerate(chosen, 1):
                targets += [f"slot{slot} pipe {place} {name}" for name in ["bypass", *parameters(words)]]
        for port in inputs:
            to = random.sample(["jack1", "jack3", "cable3"], random.randint(1, 2))
            tables[f"scene{scene}.{port}"] = {"to": to, "slot": random.randint(0, 2)}
        if featured and scene % 2:
            tables[f"scene{scene}.{inputs[0]}"]["slot"] = 1
    for number, sets in enumerate(random.sample(targets, min(4, len(targets))), 1):
        tables[f"control{number}"] = {"from": f"jack4 channel 16 cc {number}", "sets": sets}
        tables[f"control{number}"]["mode"] = random.choice(["scale"] * 3 + ["toggle", "up", "down"])
    return toml(**tables)


def change_scene_or_turn_a_knob(sim, random):
    knob = [0xBF, random.randint(1, 4), random.randrange(128)]
    sim.play("jack4", random.choice([[0xCF, random.choice(SCENES) - 1], knob]))


def plain_numbers(words):
    """The parameters that a knob can move without changing what the pipe holds at rest."""
    name, _, text = words.partition(" ")
    pipe = CATALOG.load(name)
    values = pipe.values_of(text)
    names = [each.name for place, each in pipe.walk(values) if sweep(each, values[place])]
    if name == "LFO":  # which may be on a pedal, or run for ever
        return ["shape", "low", "high"]
    if name in ("DELAY", "LENGTH"):  # which may last longer than the test waits
        return names[1:]
    return [] if name.startswith(("CC", "RESCALE")) else names


@pytest.mark.parametrize("seed", seeds(12))
def test_no_note_ends_while_a_key_holds_it(make_sim, seed):
    random, synths, held = Random(seed), Synths(), {}
    movable = {"NOTECHG": ["semitones"], "CHORD": ["chord"], "SCALE": ["root"]}
    sim = make_sim(
        settings=live_set(random, SHARING, ["jack2"], lambda words: movable.get(words.split()[0], []))
    )
    for _ in range(120):
        key = random.choice(CHANNELS), random.choice(NOTES)
        if random.random() < 0.2:
            change_scene_or_turn_a_knob(sim, random)
            key = None
        elif held.pop(key, None) is None:
            held[key] = set()
            sim.play("jack2", [0x90 | key[0], key[1], 127])
        else:
            sim.play("jack2", [0x80 | key[0], key[1], 0])
        sim.settle()
        for port, messages in sim.messages().items():
            for message in messages:
                synths.hear({port: [message]})
                status, note, velocity = bytes.fromhex(message)
                if status >= 0x90 and velocity == 127:
                    held[key].add((port, status & 15, note))
                assert status >= 0x90 or not any(
                    (port, status & 15, note) in notes for notes in held.values()
                )
    assert synths.presses > 30
    for channel, note in held:
        sim.play("jack2", [0x80 | channel, note, 0])
    sim.wait(1000)
    assert (synths.hear(sim.messages()), complaints(sim)) == (set(), [])


def test_the_next_test_draws_from_every_pipe():
    assert set(EACH_PIPE) == set(IDS) == {path.stem.upper() for path in PIPES.glob("*.py")}


@pytest.mark.parametrize("seed", seeds(len(EVERY_PIPE)))
def test_all_comes_to_rest(make_sim, seed):
    random, synths, inputs, held = Random(seed), Synths(), ["jack2", "cable2"], {}
    featured = EVERY_PIPE[seed % len(EVERY_PIPE)]
    settings = live_set(random, EVERY_PIPE, inputs, plain_numbers, featured)
    sim = make_sim(settings=settings, files=SCALA_FILE)
    assert complaints(sim) == []
    for _ in range(200):
        port, channel, draw = random.choice(inputs), random.choice(CHANNELS), random.random()
        if draw < 0.1:
            change_scene_or_turn_a_knob(sim, random)
        elif draw < 0.13:
            sim.play("cable1", random.choice([any_attachment, any_route])(random))
        elif draw < 0.25:
            sim.play(port, random.choice([[0xF8] * 6] * 5 + [[0xFA], [0xFC], [0xB0 | channel, 123, 0]]))
        elif draw < 0.5:
            note = random.choice(NOTES)
            sim.play(port, [0x90 | channel, note, random.choice((1, 64, 127))])
            held[port, channel, note] = [0x80 | channel, note, 0]
        elif draw < 0.65:
            kind, rest = random.choice(list(RESTS.items()))
            start = bytes.fromhex(f"{kind[0]}{channel:X}{kind[1:]}")
            sim.play(port, [*start, *[random.choice((5, 63, 127))] * len(rest)])
            held[port, channel, kind] = [*start, *rest]
        elif held:
            key = random.choice(list(held))
            sim.play(key[0], held.pop(key))
        sim.wait(random.choice((0, 1, 4, 15)))
    for (port, _, _), release in held.items():
        sim.play(port, release)
    sim.settle()
    sim.wait(4000)
    # What a pipe is meant to hold with no key down, as a latch does, ends when the pipe goes.
    if any(word in str(sim.device.settings.in_scene(sim.device.router.scene).changes) for word in HOLDERS):
        sim.play("jack4", [0xCF, len(SCENES)])
        sim.wait(4000)
    assert synths.hear(sim.messages()) == synths.away_from_rest == set()
    assert synths.presses
    assert "Fault" not in (said := sim.console()) and "bypassed" not in said
