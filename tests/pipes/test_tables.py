"""The pipes that are tables, at every value."""

from itertools import pairwise

import pytest

from helpers.patching import on_jack2

PRESETS = {
    "hard": [(0, 0), (32, 16), (64, 32), (95, 64), (127, 127)],
    "medium": [(0, 0), (16, 48), (95, 64), (127, 127)],
    "compress": [(0, 13), (13, 29), (105, 37), (117, 70), (127, 127)],
    "low-1": [(0, 0), (8, 8), (32, 8), (64, 24), (84, 43), (111, 79), (117, 121), (127, 127)],
    "low-2": [(0, 0), (8, 8), (48, 8), (68, 19), (92, 40), (111, 79), (117, 121), (127, 127)],
    "ends-cut": [(0, 0), (6, 24), (56, 35), (95, 57), (119, 86), (122, 121), (127, 127)],
}
# Semitones from one note of the scale to the next.
SCALES = {
    "major": "2212221",
    "minor": "2122122",
    "harmonic-minor": "2122131",
    "melodic-minor": "2122221",
    "dorian": "2122212",
    "phrygian": "1222122",
    "lydian": "2221221",
    "mixolydian": "2212212",
    "locrian": "1221222",
    "pentatonic": "22323",
    "minor-pentatonic": "32232",
    "blues": "321132",
    "whole-tone": "222222",
}
CHORDS = {
    "major": "C E G",
    "minor": "C Eb G",
    "diminished": "C Eb Gb",
    "augmented": "C E G#",
    "sus2": "C D G",
    "sus4": "C F G",
    "seventh": "C E G Bb",
    "major7": "C E G B",
    "minor7": "C Eb G Bb",
    "fifth": "C G",
    "octave": "C C",
}
VELOCITIES = range(1, 128)


def on_line(points, x):
    """In whole numbers, with halves going up. Outside the points, x itself."""
    for (x0, y0), (x1, y1) in pairwise(points):
        if x0 <= x <= x1:
            return (2 * (y0 * (x1 - x0) + (y1 - y0) * (x - x0)) + x1 - x0) // (2 * (x1 - x0))
    return x


def curved(points):
    return [max(1, on_line(points, velocity)) for velocity in VELOCITIES]


def answers(sim, messages):
    sim.play("jack2", [byte for message in messages for byte in message])
    sim.settle()
    return [bytes.fromhex(message) for message in sim.messages()["cable2"]]


def velocities(sim):
    return [message[2] for message in answers(sim, [(0x90, 60, velocity) for velocity in VELOCITIES])]


@pytest.mark.parametrize(("number", "name"), list(enumerate(PRESETS, 1)))
def test_ready_curves(make_sim, number, name):
    for pipe in f"VLCURV3 {name}", f"VLCURV3 raw {number} 0 0 0":
        assert velocities(make_sim(settings=on_jack2(pipe))) == curved(PRESETS[name])


@pytest.mark.parametrize("outputs", [(0, 0, 0, 0), (127, 0, 127, 0), (12, 37, 50, 114), (127, 127, 127, 127)])
def test_a_curve_through_four_points(make_sim, outputs):
    sim = make_sim(settings=on_jack2("VLCURV1 {} {} {} {}".format(*outputs)))
    assert velocities(sim) == curved([(0, 0), *zip((25, 50, 76, 101), outputs, strict=True), (127, 127)])


@pytest.mark.parametrize("ends", [(0, 127, 127, 0), (1, 0, 127, 63), (40, 100, 42, 101), (10, 64, 110, 14)])
def test_one_straight_piece(make_sim, ends):
    sim = make_sim(settings=on_jack2("VLCURV2 {} {} {} {}".format(*ends)))
    assert velocities(sim) == curved([ends[:2], ends[2:]])


def test_pieces_in_one_slot_make_one_curve(make_sim):
    sim = make_sim(settings=on_jack2("VELOCHG fixed 5", "VLCURV2 0 0 40 90", "VLCURV2 40 90 127 100"))
    assert velocities(sim) == curved([(0, 0), (40, 90), (127, 100)])


def test_a_piece_in_a_called_slot_sees_the_velocity_that_entered_that_slot(make_sim):
    sim = make_sim(settings=on_jack2("VELOCHG half", "SLOTCHN 2", slot2=["VLCURV2 0 100 63 37"]))
    assert velocities(sim) == [100 - max(1, velocity // 2) for velocity in VELOCITIES]


def test_other_curves_see_the_present_velocity(make_sim):
    sim = make_sim(settings=on_jack2("VELOCHG fixed 64", "VLCURV3 hard"))
    assert set(velocities(sim)) == {32}


@pytest.mark.parametrize(("bottom", "top"), [(0, 127), (127, 0), (30, 31), (100, 37)])
def test_a_rescaled_controller(make_sim, bottom, top):
    sim = make_sim(settings=on_jack2(f"CCSCALE 11 {bottom} {top}"))
    heard = answers(sim, [(0xB0, 11, value) for value in range(128)])
    assert [message[2] for message in heard] == [on_line([(0, bottom), (127, top)], x) for x in range(128)]


@pytest.mark.parametrize("scale", SCALES)
def test_every_note_goes_to_the_nearest_of_the_scale(make_sim, scale):
    degrees = {sum(map(int, SCALES[scale][:count])) for count in range(len(SCALES[scale]))}
    allowed = [note for note in range(128) if (note - 4) % 12 in degrees]
    sim = make_sim(settings=on_jack2(f"SCALE E {scale}"))
    heard = answers(sim, [(0x90, note, 64) for note in range(128)])
    nearest = [min((abs(other - note), other) for other in allowed)[1] for note in range(128)]
    assert [message[1] for message in heard] == nearest


@pytest.mark.parametrize("chord", CHORDS)
def test_chords(make_sim, chord):
    pitches = [
        "C D EF G A B".index(name[0]) + ("#" in name) - ("b" in name) for name in CHORDS[chord].split()
    ]
    heard = [
        message[1] for message in answers(make_sim(settings=on_jack2(f"CHORD {chord}")), [(0x90, 60, 1)])
    ]
    assert [note % 12 for note in heard] == pitches
    assert heard == sorted(set(heard))
    assert heard[0] == 60
