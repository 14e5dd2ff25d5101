"""A pipe that is written wrongly is named with its line and with what it would take."""

import pytest

from helpers.command_line import klik
from helpers.patching import IDS, JACK, add_pipe, attach, command, complaints, on_jack2

ACK = "F0 77 77 78 06 03 {:02X} F7"

MISTAKES = [
    ("NOTECHG sideways 2", ["direction", '"sideways"', "up, down"]),
    ("NOTECHG up", ["semitones", "missing", "0 to 127"]),
    ("NOTECHG up 128", ['"128"', "0 to 127"]),
    ("NOTECHG up -1", ['"-1"', "0 to 127"]),
    ("NOTECHG up 1.5", ['"1.5"', "0 to 127"]),
    ("NOTECHG up 1 2", ["too many", '"2"']),
    ("NOTECHG raw 02 00 00 00", ["direction", "up, down"]),
    ("NOTECHG raw 00 80 00 00", ["four hex bytes"]),
    ("NOTCHG up 1", ["NOTECHG"]),
    ("MSGFLTR colour include", ["type, status, channel"]),
    ("MSGFLTR type keep voice", ["include, exclude, select"]),
    ("MSGFLTR type include notes", ["voice+common+realtime+sysex"]),
    ("MSGFLTR status include bend", ["pitch-bend"]),
    ("MSGFLTR channel include 5 2", ["lower channel first"]),
    ("CHANMAP map 0 1", ['"0"', "1 to 16, any"]),
    ("CHANMAP map 128 1", ['"128"', "1 to 16, any"]),
    ("CHANMAP map 1 any", ['"any"', "1 to 16"]),
    ("VELOCHG include 90 10", ["lower velocity first"]),
    ("CCCHANG exclude 9 8", ["lower controller first"]),
    ("CLKDIVD 1", ["2 to 16"]),
    ("LOOPBCK jack voice 9", ["jack9"]),
    ("LOOPBCK virtual voice 9", ["1 to 8"]),
    ("SLOTCHN 0", ["1 to 8"]),
    ("KBSPLIT H4 2", ['"h4"', "C-1 to G9"]),
    ("KBSPLIT G#9 2", ["C-1 to G9"]),
    ("KBSPLIT C 2", ["C-1 to G9"]),
    ("VLSPLIT 100 2 double", ["same, fixed, add, sub"]),
    ("VLCURV1 1 2 3", ["at-101", "missing"]),
    ("VLCURV2 64 0 63 0", ["lower input first"]),
    ("VLCURV3 soft", ["hard, medium, compress, low-1, low-2, ends-cut"]),
    ("NOTERNG C5 C4", ["lower note first"]),
    ("CHANCPY 1 4 3", ["lower channel first"]),
    ("SCALE C ionian", ["major, minor"]),
    ("CHORD major 4", ["0 to 3"]),
    ("CCSCALE 7 0", ["at-127", "missing"]),
    ("ECHO 0", ["1 to 127"]),
    ("ARP up 1/3", ["1/4, 1/4t, 1/8"]),
    ("ARP up 1/8 1 50 80", ["swing-percent", "50 to 75"]),
    ("CONVERT start to cc 1", ["source", '"start"', "cc 74, note C2"]),
    ("CONVERT pressure", ["target", "missing", "sysex F0"]),
    ("CONVERT raw 00 00 00 00", ["takes words"]),
    ("NOTEMAP C2-D2", ['"c2-d2"', "A=B"]),
    ("PROGMAP 0=5", ['"0=5"', "1 to 128"]),
    ("DISPATCH 4 1", ["lower channel first"]),
    ("LATCH on", ["too many"]),
    ("LENGTH 250", ['"250"', "1 ms to"]),
    ("RESCALE cc 7 100 20 0 127", ["from-low must be below"]),
]


@pytest.mark.parametrize(("pipe", "named"), MISTAKES, ids=[case[0] for case in MISTAKES])
def test_a_mistake_in_the_file(make_sim, pipe, named):
    sim = make_sim(settings=on_jack2(pipe))
    (line,) = complaints(sim)
    assert [words for words in ["line 4", *named] if words not in line] == []
    assert sim.send("jack2", "90 3C 40") == {"cable2": "90 3C 40"}


@pytest.mark.parametrize("pipe", ["kbsplit c4 2 UP 1", " KBSPLIT  B#3, 2, up, +1 ", "KBSPLIT RAW 3c 1 1 1"])
def test_words_as_people_type_them(make_sim, pipe):
    assert make_sim(settings=on_jack2(pipe)).send("jack2", "90 3C 40") == {"cable2": "91 3D 40"}


def test_sysex_refuses_what_the_file_refuses(sim):
    refused = {
        "NOTERNG": [(61, 60), (0, 1, 2)],
        "CHANCPY": [(16, 0, 0), (0, 3, 2), (0, 0, 16), (0, 0, 0, 2)],
        "SCALE": [(12, 0), (0, 13), (0, 0, 3)],
        "CHORD": [(11,), (0, 4)],
        "ECHO": [(0, 1, 1), (1, 0, 1), (1, 9, 1), (1, 1, 101)],
        "ARP": [(5, 6, 1, 50), (0, 5, 1, 50), (0, 6, 0, 50), (0, 6, 1, 0)],
    }
    sim.send("cable1", attach(JACK, 2, 1) + command(6, 2))
    for name, choices in refused.items():
        for values in choices:
            assert sim.send("cable1", add_pipe(1, IDS[name], *values)) == {"cable1": ACK.format(1)}, name
    assert sim.send("jack2", "90 3D 40") == {"cable2": "90 3D 40"}


@pytest.mark.parametrize("words", ["exclude note-off", "exclude clock note-off", "include note-on"])
def test_a_filter_that_cannot_drop_note_offs_says_so(make_sim, tmp_path, words):
    settings = on_jack2("NOTECHG up 0", f"MSGFLTR status {words}")
    (said,) = complaints(make_sim(settings=settings))
    assert said.startswith("MSGFLTR: a note that has sounded is always released")
    (tmp_path / "settings.toml").write_text(settings)
    checked = klik("check", tmp_path)
    assert checked.code == 0
    assert f"line 4: slot1.pipes: {said}" in " ".join(checked.out.split())


def test_the_command_that_sets_such_a_filter_is_still_taken(sim):
    sim.send("cable1", command(6, 2))
    assert sim.send("cable1", add_pipe(1, 0, 1, 1, 8, 9)) == {"cable1": ACK.format(0)}
    assert complaints(sim) == []
    assert sim.send("cable1", add_pipe(2, 0, 1, 1, 8)) == {"cable1": ACK.format(0)}
    assert "always released" in sim.console()
