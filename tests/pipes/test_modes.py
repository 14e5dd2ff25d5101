"""Every mode of the pipes that answer at once: words, raw bytes, what is played, what comes out."""

import pytest

from helpers.patching import CABLE, IDS, add_pipe, attach, complaints, toml

SAME = "the same"
MIXED = "B0 01 02 F3 05 F8 F0 01 02 F7"
THREE_CHANNELS = "B0 01 02 B1 01 02 B4 01 02 B5 01 02 F8"
FOUR_VELOCITIES = "90 01 1F 90 02 20 90 03 40 90 04 41"
FOUR_CONTROLLERS = "B0 06 01 B0 07 02 B0 0A 03 B0 0B 04"
AROUND_C4 = "90 3B 40 90 3C 40"
SOFT_AND_HARD = "90 3C 63 90 3D 64"

CASES = [
    ("MSGFLTR type include voice", "00 00 01", MIXED, "B0 01 02"),
    ("MSGFLTR type include common+sysex", "00 00 0A", MIXED, "F3 05 F0 01 02 F7"),
    ("MSGFLTR type include all", "00 00 0F", MIXED, SAME),
    ("MSGFLTR type exclude realtime", "00 01 04", MIXED, "B0 01 02 F3 05 F0 01 02 F7"),
    ("MSGFLTR type exclude sysex", "00 01 08", MIXED, "B0 01 02 F3 05 F8"),
    ("MSGFLTR type select voice", "00 02 01", MIXED, SAME),
    ("MSGFLTR status include program", "01 00 0C", "C0 01 D0 02 F8 CF 03", "C0 01 CF 03"),
    ("MSGFLTR status include clock start", "01 00 18 1A", "FA F8 FC C0 01", "FA F8"),
    ("MSGFLTR status exclude active-sensing sysex", "01 01 1E 0F", "FE F0 01 F7 FF", "FF"),
    ("MSGFLTR status exclude note-on", "01 01 09", "90 3C 00 80 3C 00", "80 3C 00"),
    ("MSGFLTR status exclude time-code song-position", "01 01 11 12", "F1 01 F2 01 02 F6", "F6"),
    ("MSGFLTR status select pitch-bend", "01 02 0E", "E0 01 02 C0 01", SAME),
    ("MSGFLTR channel include 2 5", "02 00 01 04", THREE_CHANNELS, "B1 01 02 B4 01 02 F8"),
    ("MSGFLTR channel exclude 2 5", "02 01 01 04", THREE_CHANNELS, "B0 01 02 B5 01 02 F8"),
    ("MSGFLTR channel select 2 5", "02 02 01 04", THREE_CHANNELS, SAME),
    ("NOTECHG up 12", "00 0C", "93 3C 40 A3 3C 11 83 3C 22 B3 3C 01", "93 48 40 A3 48 11 83 48 22 B3 3C 01"),
    ("NOTECHG up 127", "00 7F", "90 00 40 90 01 40", "90 7F 40"),
    ("NOTECHG down 2", "01 02", "90 01 40 90 02 40 90 01 00 90 02 00", "90 00 40 90 00 00"),
    ("NOTECHG down 0", "01 00", "90 3C 40", SAME),
    ("CHANMAP map 1 16", "00 00 0F", "90 3C 40 C0 05 C1 05 F8", "9F 3C 40 CF 05 C1 05 F8"),
    ("CHANMAP map any 3", "00 7F 02", "E0 01 02 DF 03 F3 01", "E2 01 02 D2 03 F3 01"),
    ("CHANMAP port 2 1", "01 01 00", "C0 01 C1 02 F8", "C0 01 F8"),
    ("CHANMAP rotate 3", "02 03", "C0 01 CC 01 CD 01 CF 01", "C3 01 CF 01 C0 01 C2 01"),
    ("VELOCHG include 32 64", "00 20 40", FOUR_VELOCITIES, "90 02 20 90 03 40"),
    ("VELOCHG include 32 64", "00 20 40", "90 01 00 80 01 7F A0 01 01", SAME),
    ("VELOCHG exclude 32 64", "01 20 40", FOUR_VELOCITIES, "90 01 1F 90 04 41"),
    ("VELOCHG exclude 0 127", "01 00 7F", "90 01 00 80 01 40", SAME),
    (
        "VELOCHG fixed 100",
        "02 64",
        "90 01 01 A0 01 05 90 01 00 80 02 09",
        "90 01 64 A0 01 05 90 01 00 80 02 09",
    ),
    ("VELOCHG fixed 0", "02 00", "90 01 40", "90 01 01"),
    ("VELOCHG add 64", "03 40", FOUR_VELOCITIES, "90 01 5F 90 02 60 90 03 7F 90 04 7F"),
    ("VELOCHG sub 32", "04 20", FOUR_VELOCITIES, "90 01 01 90 02 01 90 03 20 90 04 21"),
    ("VELOCHG half", "05", "90 01 01 90 02 7F", "90 01 01 90 02 3F"),
    ("CCCHANG map 7 11", "00 07 0B", FOUR_CONTROLLERS, "B0 06 01 B0 0B 02 B0 0A 03 B0 0B 04"),
    ("CCCHANG include 7 10", "01 07 0A", FOUR_CONTROLLERS + " C0 01", "B0 07 02 B0 0A 03 C0 01"),
    ("CCCHANG exclude 7 10", "02 07 0A", FOUR_CONTROLLERS, "B0 06 01 B0 0B 04"),
    ("CCCHANG invert 7", "03 07", "B0 07 00 B0 07 7F B0 08 00", "B0 07 7F B0 07 00 B0 08 00"),
    ("CCCHANG invert 64", "03 40", "B0 40 7F B0 40 00 B0 40 7F", "B0 40 00 B0 40 7F B0 40 00"),
    ("CLKDIVD 2", "02", "F8 C0 01 F8 C0 02 F8 C0 03", "F8 C0 01 C0 02 F8 C0 03"),
    ("CLKDIVD 3", "03", "F8 F8 FA F8 FC FB F8 F8 C0 01 F8", "F8 FA F8 FC FB C0 01 F8"),
    ("CLKDIVD 16", "10", "F8 " * 33, "F8 F8 F8"),
    ("LOOPBCK same voice", "03 01", "C0 01 F8", "C0 01 C0 01 F8"),
    ("LOOPBCK same all", "03 0F", "F0 01 F7 F8", "F0 01 F7 F8 F8"),
    ("LOOPBCK virtual realtime 8", "02 04 07", "C0 01 F8", SAME),
    ("SLOTCHN 8", "08", MIXED, SAME),
    ("KBSPLIT C4 2", "3C 01", AROUND_C4 + " A0 3C 05 C0 01", "90 3B 40 91 3C 40 A1 3C 05 C0 01"),
    ("KBSPLIT 60 2 up 12", "3C 01 01 0C", AROUND_C4 + " 90 74 40", "90 3B 40 91 48 40"),
    ("KBSPLIT Db4 16 down 62", "3D 0F 02 3E", "90 3C 40 90 3D 40 90 3E 40", "90 3C 40 9F 00 40"),
    ("VLSPLIT 100 6", "64 05", SOFT_AND_HARD + " 80 3C 7F 80 3D 00", "90 3C 63 95 3D 64 80 3C 7F 85 3D 00"),
    ("VLSPLIT 0 6", "00 05", "90 3C 00 90 3C 01 90 3C 00", "90 3C 00 95 3C 01 95 3C 00"),
    ("VLSPLIT 100 6 fixed 10", "64 05 01 0A", SOFT_AND_HARD, "90 3C 63 95 3D 0A"),
    ("VLSPLIT 100 6 add 50", "64 05 02 32", SOFT_AND_HARD, "90 3C 63 95 3D 7F"),
    ("VLSPLIT 100 6 sub 100", "64 05 03 64", SOFT_AND_HARD, "90 3C 63 95 3D 01"),
    ("VLCURV1 10 20 30 40", "0A 14 1E 28", "90 01 19 90 02 65 80 01 19", "90 01 0A 90 02 28 80 01 19"),
    ("VLCURV2 32 1 64 33", "20 01 40 21", FOUR_VELOCITIES, "90 01 1F 90 02 01 90 03 21 90 04 41"),
    ("VLCURV2 32 9 32 9", "20 09 20 09", FOUR_VELOCITIES, "90 01 1F 90 02 09 90 03 40 90 04 41"),
    ("VLCURV3 hard", "01", "90 01 40 A0 01 40 90 01 00", "90 01 20 A0 01 40 90 01 00"),
    ("NOTERNG C4 C#4", "3C 3D", AROUND_C4 + " 90 3D 40 90 3E 40 C0 01", "90 3C 40 90 3D 40 C0 01"),
    ("NOTERNG C4 G9 outside", "3C 7F 01", AROUND_C4 + " 90 7F 40", "90 3B 40"),
    ("NOTERNG C-1 B3 inside", "00 3B 00", AROUND_C4 + " 90 00 40", "90 3B 40 90 00 40"),
    ("CHANCPY 1 3 4", "00 02 03", "C0 01 C1 02 F8", "C0 01 C2 01 C3 01 C1 02 F8"),
    (
        "CHANCPY 2 1 3",
        "01 00 02",
        "91 3C 40 81 3C 00",
        "90 3C 40 91 3C 40 92 3C 40 80 3C 00 81 3C 00 82 3C 00",
    ),
    ("CHANCPY any 15 16 drop", "7F 0E 0F 01", "C0 01 C5 02", "CE 01 CF 01 CE 02 CF 02"),
    ("SCALE C major", "00 00", "90 3D 40 A0 3D 01 80 3D 00 90 40 40", "90 3C 40 A0 3C 01 80 3C 00 90 40 40"),
    ("SCALE C pentatonic nearest", "00 09 00", "90 41 40 90 42 40", "90 40 40 90 43 40"),
    ("SCALE Bb pentatonic down", "0A 09 01", "90 39 40 90 40 40", "90 37 40 90 3E 40"),
    ("SCALE D major down", "02 00 01", "90 00 40", "90 01 40"),
    ("SCALE F# minor up", "06 01 02", "90 3C 40 90 7F 40", "90 3D 40 90 7E 40"),
    ("CHORD major", "00", "90 3C 40 80 3C 09", "90 3C 40 90 40 40 90 43 40 80 3C 09 80 40 09 80 43 09"),
    ("CHORD fifth", "09", "90 3C 40 A0 3C 05 90 79 40", "90 3C 40 90 43 40 A0 3C 05 A0 43 05 90 79 40"),
    ("CHORD minor 1", "01 01", "90 3C 40", "90 3F 40 90 43 40 90 48 40"),
    ("CHORD seventh 3", "06 03", "90 3C 40", "90 46 40 90 48 40 90 4C 40 90 4F 40"),
    ("CHORD octave 1", "0A 01", "90 3C 40", "90 48 40 90 54 40"),
    (
        "CCSCALE 7 20 100",
        "07 14 64",
        "B0 07 00 B0 07 40 B0 07 7F B0 08 00",
        "B0 07 14 B0 07 3C B0 07 64 B0 08 00",
    ),
    ("CCSCALE 1 127 64", "01 7F 40", "B5 01 00 B5 01 7F", "B5 01 7F B5 01 40"),
]


@pytest.mark.parametrize(("words", "raw", "played", "expected"), CASES, ids=[case[0] for case in CASES])
def test_in_words_as_raw_bytes_and_by_sysex(make_sim, words, raw, played, expected):
    name, values = words.split()[0], bytes.fromhex(raw).ljust(4, b"\0")
    sim = make_sim(
        settings=toml(
            jack1={"to": []},
            cable1={"to": []},
            jack2={"slot": 1},
            jack3={"slot": 2},
            slot1=[words],
            slot2=[f"{name} raw {values.hex(' ')}"],
        )
    )
    sim.send("cable1", add_pipe(3, IDS[name], *values) + attach(CABLE, 4, 3))

    heard = sim.send(jack2=played, jack3=played, cable4=played)

    assert heard == dict.fromkeys(("cable2", "cable3", "jack4"), played if expected == SAME else expected)
    assert complaints(sim) == []


def test_every_pipe_has_cases_here_or_among_the_timed_ones():
    assert {case[0].split()[0] for case in CASES} == {name for name in IDS if IDS[name] < IDS["ECHO"]}
