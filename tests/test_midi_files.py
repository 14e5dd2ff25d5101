"""Real performances and dumps pass unchanged, at their own pace, between USB and each kind of jack.

A sample runs by default; KLIK_ALL_FILES=1 runs every file.
"""

import os

import pytest

from circuitklik.midi.scores import read_score
from helpers.bench import MIDI_FILES

SAMPLE = ("mozart_k265_var1.mid", "test-sysex-7x-08-0x-scale-tuning.mid", "SequentialProphetRev2.syx")
FILES = [
    path
    for path in sorted(MIDI_FILES.glob("*/*"))
    if path.suffix in (".mid", ".syx") and (os.environ.get("KLIK_ALL_FILES") or path.name in SAMPLE)
]


@pytest.mark.skipif(not FILES, reason="other people's performances and dumps are not beside the checkout")
@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
@pytest.mark.parametrize(
    ("jack", "cable"),
    [("jack1", "cable1"), ("jack2", "cable2"), ("jack3", "cable1"), ("jack4", "cable4")],
    ids=["UART and USB MIDI", "UART and bridge", "PIO and USB MIDI", "PIO and bridge"],
)
def test_a_file_passes_unchanged_both_ways_at_once(make_sim, jack, cable, path):
    sim = make_sim(settings=f"[{jack}]\nto = ['{cable}']\n[{cable}]\nto = ['{jack}']\n")
    score = read_score(path)
    for time_ms, message in score:
        sim.play(jack, message, time_ms)
        sim.play(cable, message, time_ms)
    sim.settle()
    played = [message.hex(" ").upper() for _, message in score]
    assert sim.messages() == {jack: played, cable: played}
