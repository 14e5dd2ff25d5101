"""Performances on every input, through edits, plugging and stalls. `FUZZ=20 pytest` plays for longer."""

import gc
from functools import cache
from random import Random

import pytest

from circuitklik.midi.scores import read_score
from helpers.bench import MIDI_FILES
from helpers.patching import CABLE, JACK, PEDAL, Synths, add_pipe, attach, clear_slot, command, toml
from helpers.random_edits import PLUGINS, any_edit, turns_the_pedal_over
from helpers.traffic import counters, hexed, keeps_order, performance, seeds
from klik.midi.keys import is_release

INPUTS = ("jack1", "jack2", "jack3", "jack4", "cable1", "cable2", "cable3", "cable4")
ROUND_MS = 1500
ROUNDS = seeds(3)
REAL = sorted(path for folder in ("openmsx", "vienna4x22") for path in (MIDI_FILES / folder).glob("*.mid"))
# No slots, factory routes, no thru, no channel map, and only clock 1.
CLEAN_SLATE = (
    clear_slot(0x7F)
    + command(0x0F, 0)
    + command(0x0E, 0)
    + "F0 77 77 77 0D 7F F7 "
    + command(0x0C, 0, 0x7F, 0)
    + command(0x0C, 0, 0, 1)
)


def generated(random, index):
    messages = performance(random, index, len(ROUNDS) * ROUND_MS // 12)
    return [(12 * at, bytes.fromhex(message)) for at, message in enumerate(messages)]


@cache
def piece(path):
    return read_score(path)


def real(random, index):
    """A stretch from the middle of a piece."""
    score = piece(REAL[index % len(REAL)])
    start_ms = random.uniform(0, score[-1][0] / 2)
    return [(time - start_ms, message) for time, message in score if time >= start_ms]


@pytest.fixture(params=[generated, real])
def scores(request):
    if request.param is real and not REAL:
        pytest.skip("other people's performances are not beside the checkout")
    return {port: request.param(Random(index), index) for index, port in enumerate(INPUTS)}


def play_round(sim, scores, number):
    """Queue one round of every score, and return it by input."""
    played = {port: [] for port in scores}
    for port, score in scores.items():
        for time_ms, message in score:
            if 0 <= time_ms - number * ROUND_MS < ROUND_MS:
                sim.play(port, message, time_ms - number * ROUND_MS)
                played[port].append(message.hex(" ").upper())
    return played


def let_go(sim, scores):
    """The pieces are cut off in the middle, so lift what they hold there. Returns that, by input."""
    played = {}
    for port, score in scores.items():
        messages = [message.hex(" ") for time_ms, message in score if time_ms < len(ROUNDS) * ROUND_MS]
        played[port] = [
            hexed(0xB0 | channel, 64, 0) if key == PEDAL else hexed(0x80 | channel, key, 0)
            for _, channel, key in sorted(Synths().hear({port: messages}), key=str)
        ]
        sim.play(port, " ".join(played[port]))
    sim.settle()
    sim.wait(500)
    return played


def stall(sim, duration_ms):
    """Hold up the loop in the next read of USB MIDI, as a collection or an import does."""
    midi = sim.board.usb.midi

    def slow_read(most):
        del midi.take
        sim.board.chip.processor.stall(1000 * duration_ms)
        return midi.take(most)

    midi.take = slow_read


def firmware_size():
    """The firmware's objects, and the items in their lists, dicts and sets. The flash's log may grow."""
    gc.collect()
    homes = [(str(type(each).__module__), each) for each in gc.get_objects()]
    objects = [each for home, each in homes if home.startswith("klik.") and ".settings." not in home]
    parts = [part for each in objects for part in vars(each).values()]
    return len(objects) + sum(len(part) for part in parts if isinstance(part, list | dict | set))


def heard_between_pluggings(sim):
    """A plug that is pulled in the middle of a sysex leaves pieces of it, which a host throws away."""
    sim.board.usb.midi.corrupt.clear()
    return {
        port: [message for message in messages if port.startswith("jack") or message[0] != "?"]
        for port, messages in sim.messages().items()
    }


def is_unchanging(message):
    """For a deaf host a sysex is cut short, and a release is made anew."""
    status, *data = bytes.fromhex(message)
    return status != 0xF0 and not is_release(status, *[*data, 0, 0][:2])


def test_nothing_is_lost_but_what_the_counters_admit(make_sim, scores):
    """The edits here change every message's way, but no message."""
    sim, random = make_sim(settings=toml(slot1=["NOTECHG up 0", "CHANMAP rotate 0"])), Random(1)
    sim.send("cable1", add_pipe(2, 1))
    played = {port: [] for port in INPUTS}
    for number in ROUNDS:
        for port, messages in play_round(sim, scores, number).items():
            played[port] += messages
        for step in range(10):
            sim.play(
                "cable1", attach(random.choice((CABLE, JACK)), random.randint(1, 4), random.randrange(3))
            )
            sim.board.usb.midi.reading = not (number % 2 and step < 6)
            if step % 4 == 3:
                stall(sim, random.choice((5, 50, 140)))
            sim.wait(ROUND_MS / 10)
    releases = let_go(sim, scores)

    heard = sim.messages()
    assert not Synths().hear(heard)
    for source, target in zip(INPUTS, INPUTS[4:] + INPUTS[:4], strict=True):
        sent, dropped = played[source] + releases[source], counters(sim, target).dropped
        if target == "cable1":  # its host was deaf at times
            missing = len(sent) - len(heard[target])
            assert 0 < missing <= dropped <= missing + len(ROUNDS) // 2  # each time may cut one sysex short
            assert keeps_order(filter(is_unchanging, heard[target]), sent)
        else:
            assert (heard[target], dropped) == (sent, 0)


def test_no_note_hangs_and_memory_stays_flat(make_sim, scores):
    sim, random, synths = (
        make_sim(board="pico", settings=toml(slot1=["ECHO 1"], jack1={"slot": 1}), files=PLUGINS),
        Random(2),
        Synths(),
    )
    sim.send("cable1", CLEAN_SLATE)
    size = firmware_size()
    for number in ROUNDS:
        play_round(sim, scores, number)
        for step in range(10):
            edits = [any_edit(random) for _ in range(4)]
            sim.play("cable1", "".join(edit for edit in edits if not turns_the_pedal_over(edit)))
            if step == 3:
                stall(sim, random.choice((5, 50, 400)))
            if number % 2 and step in (5, 7):
                sim.board.usb.plug(step == 7)
                synths.hear(heard_between_pluggings(sim))
                synths.unplug(*INPUTS[4:])
            sim.wait(ROUND_MS / 10)
    let_go(sim, scores)

    assert not synths.hear(heard_between_pluggings(sim))
    assert synths.presses > 100
    assert "Fault" not in sim.console()
    assert sim.board.starts == 1
    for port in INPUTS:  # a pipe that is gone is kept until the wheels that it saw are at rest
        sim.send(port, " ".join(f"D{channel:X} 00 E{channel:X} 00 40" for channel in range(16)))
    sim.send("cable1", CLEAN_SLATE)
    assert firmware_size() < size + 10
