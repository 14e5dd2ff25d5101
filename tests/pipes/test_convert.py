import pytest

from helpers.playing import ALL_NOTES_OFF, knob

# On channel 3, each gives 100 and then 0, while the key E4 is down.
SOURCES = {
    "cc 20": ("B2 14 64", "B2 14 00"),
    "cc 64": ("B2 40 64", "B2 40 00"),
    "pressure": ("D2 64", "D2 00"),
    "poly-pressure": ("A2 40 64", "A2 40 00"),
    "bend": ("E2 00 64", "E2 00 00"),
    "program": ("C2 64", "C2 00"),
    "note C2": ("92 24 64", "82 24 40"),
    "note 36": ("92 24 64", "92 24 00"),
}
TARGETS = {
    "cc 74": ("B2 4A 64", "B2 4A 00"),
    "cc 64": ("B2 40 64", "B2 40 00"),
    "pressure": ("D2 64", "D2 00"),
    "poly-pressure": ("A2 40 64", "A2 40 00"),
    "bend": ("E2 00 64", "E2 00 00"),
    "program": ("C2 64", "C2 00"),
    "note D2": ("92 26 64", "82 26 00"),
    "start": ("FA", ""),
    "stop": ("FC", ""),
    "continue": ("FB", ""),
    "sysex F0 43 vv 10 vv F7": ("F0 43 64 10 64 F7", "F0 43 00 10 00 F7"),
}


@pytest.mark.parametrize("source", SOURCES)
def test_every_pairing(slot, source):
    play = slot()
    for target, (high, low) in TARGETS.items():
        play.sim.configure(f'[jack2]\nslot = 1\n[slot1]\npipes = ["CONVERT {source} to {target}"]')
        play.sim.out()
        if source == "program" and not low:
            low = high
        if source.startswith("note") and target.startswith("note"):  # it is released as its key was
            low = SOURCES[source][1].replace("24", "26")
        assert play("92 40 01") == "92 40 01"
        assert [play(each) for each in SOURCES[source] * 2] == [high, low] * 2, target
        assert play("B2 01 02 82 40 03") == "B2 01 02 82 40 03"


@pytest.mark.parametrize(
    ("words", "played", "expected"),
    [
        ("cc 1 to note C4", "B0 01 3F B0 01 40 B0 01 7F B0 01 3F B0 01 00", "90 3C 40 80 3C 00"),
        ("cc 64 to note C4", "B0 40 3F B0 40 40 B0 40 7F B0 40 3F B0 40 00", "90 3C 40 80 3C 00"),
        ("cc 1 to note C4", "B0 01 7F B1 01 7F B1 01 00", "90 3C 7F 91 3C 7F 81 3C 00"),
        ("cc 1 to start", "B0 01 40 B0 01 7F B0 01 00 B0 01 7F", "FA FA"),
        ("note C4 to stop", "90 3C 01 80 3C 7F", "FC"),
        ("note C4 to cc 1", "90 3C 10 A0 3C 11 90 3C 20 80 3C 00", "B0 01 10 B0 01 20 B0 01 00"),
        ("note C4 to cc 1", f"90 3C 10 {ALL_NOTES_OFF}", f"B0 01 10 {ALL_NOTES_OFF} B0 01 00"),
        ("bend to cc 1", "E0 7F 7F E0 00 40 E0 7F 3F", "B0 01 7F B0 01 40 B0 01 3F"),
        ("cc 1 to bend", "B0 01 7F B0 01 40", "E0 00 7F E0 00 40"),
        (
            "pressure to poly-pressure",
            "D0 05 90 01 01 91 02 01 90 03 01 D0 06",
            "90 01 01 91 02 01 90 03 01 A0 01 06 A0 03 06",
        ),
    ],
)
def test_corners(slot, words, played, expected):
    assert slot("CONVERT " + words)(played) == expected


def test_a_note_can_be_pressed_again_after_all_notes_off(slot):
    play = slot("CONVERT cc 1 to note C4")
    assert play(f"B0 01 7F {ALL_NOTES_OFF}") == f"90 3C 7F 80 3C 00 {ALL_NOTES_OFF}"
    assert play("B0 01 7E") == "90 3C 7E"


def test_a_sweep_into_sysex_arrives_whole_and_in_order(slot):
    heard = slot("CONVERT cc 1 to sysex F0 43 vv F7")([byte for at in range(128) for byte in (0xB0, 1, at)])
    assert heard == " ".join(f"F0 43 {value:02X} F7" for value in range(128))


def test_a_knob_moves_the_note_and_the_old_one_ends(slot):
    play = slot("CONVERT cc 1 to note C4", **knob("target", "note C4", "note C5"))
    play("B0 01 7F")
    assert play.turn(127) == "80 3C 00"
    assert play("B0 01 00 B0 01 7F") == "90 48 7F"
