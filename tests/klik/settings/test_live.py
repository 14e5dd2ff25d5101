"""Scenes and controls, as the file has them."""

import pytest

from circuitklik.pipes.catalog import DesktopCatalog
from klik.settings import export
from klik.settings.model import Settings
from klik.settings.reader import read

CATALOG = DesktopCatalog()
SLOT = '[slot1]\npipes = ["NOTECHG up 1"]\n'
CONTROL = SLOT + '[control1]\nfrom = "GP15"\n'


def settings_of(text):
    settings = Settings(catalog=CATALOG)
    read(text.encode(), settings)
    return settings


@pytest.mark.parametrize(
    ("written", "tidied"),
    [
        ("Jack 1 Channel 16 CC80", "jack1 channel 16 cc 80"),
        ("cable2, channel any, note 24", "cable2 channel any note C1"),
        ("jack2 channel10 note c♯4", "jack2 channel 10 note C#4"),
        ("gp15", "GP15"),
        ("15", "GP15"),
    ],
)
def test_sources_are_read_as_people_write_them(written, tidied):
    assert settings_of(f'[scenes]\nnext = "{written}"').get("scenes.next") == tidied


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('[scenes]\nnext = "jack1 cc 80"', "line 2: scenes.next: write a source like"),
        ('[scenes]\nnext = "jack1"', "write a source like"),
        ('[scenes]\nnext = "jack1 channel 17 program"', "channel, or any, as a number from 1 to 16"),
        ('[scenes]\nnext = "jack1 channel 1 cc 128"', "controller as a number from 0 to 127"),
        ('[scenes]\nnext = "jack1 channel 1 note H2"', '"h2" is no note'),
        ('[scenes]\nnext = "virtual1 channel 1 program"', '"virtual1" is no jack or cable'),
        ('[scenes]\nnext = "jack9 channel 1 program"', "there is no jack9"),
        ('[scenes]\nselect = "GP15"', "a switch cannot name a scene"),
        ('[scene2]\nsend = ["jack3 B0 00"]', "B0 00 is not the start of a whole MIDI message"),
        ('[scene2]\nsend = ["jack3 F0 01"]', "F0 01 is not the start of a whole"),
        ('[scene2]\nsend = ["jack3 40 41"]', "40 41 is not the start"),
        ('[scene2]\nsend = ["B0 00 01"]', "is not the start"),
        ('[scene2]\nsend = ["jack3 program 5"]', "write a port and up to 256 bytes in hex"),
        ('[scene2]\nsend = ["cable9 C0 00"]', "there is no cable9"),
        ("[scene129]", "[sceneN] goes up to 128"),
        ("[scene2.jak2]\nslot = 1", 'line 1: a scene\'s table "jak2" is not known: did you mean "jack2"?'),
        ("[scene2.jack2]\nin = 3", 'line 2: scene2.jack2.in: in a scene, the key "in" is not known'),
        ("[scene2.jack2]\nslot = 9", "line 2: scene2.jack2.slot: write a whole number from 0 to 8"),
        ("[scene2.jack2]\nslot = 1\nslot = 2", "it is already set on line 2"),
        ('[scene2.jack2]\nto = ["jack7"]', "scene2.jack2.to: there is no jack7"),
        ("[scene2.jack7]\nslot = 1", "there is no jack7"),
        ('[scene2.slot1]\npipes = ["NOTECHG sideways 1"]', "scene2.slot1.pipes: NOTECHG's direction"),
        ('[scene2.slot1]\npipes = ["NOTECHNG up 1"]', 'did you mean "NOTECHG"'),
        (CONTROL, "line 4: control1: it needs a line like sets ="),
        (SLOT + '[control1]\nsets = "clock1 bpm"', "it needs a line like from ="),
        (CONTROL + 'sets = "semitones"', "write what it sets like"),
        (CONTROL + 'sets = "slot1 pipe 2 bypass"', "slot1 has no pipe 2: it holds 1"),
        (CONTROL + 'sets = "slot1 pipe 1 semitone"', 'did you mean "semitones"'),
        (CONTROL + 'sets = "slot1 pipe 1 semitones"\nrange = [0, 200]', "line 6: control1.range: NOTECHG's"),
        (CONTROL + 'sets = "clock1 bpm"\nrange = [5, 100]', "write tempos from 10 to 300"),
        (CONTROL + 'sets = "clock1 bpm"\nrange = 5', "write the values at 0 and at 127"),
        (CONTROL + 'sets = "clock1 bpm"\nmode = "togle"', 'did you mean "toggle"'),
    ],
)
def test_a_mistake_is_named_once_with_its_cure(text, said):
    (mistake,) = settings_of(text).mistakes
    assert said in mistake


def test_a_control_may_set_what_only_one_scene_has():
    text = '[control1]\nfrom = "GP15"\nsets = "slot1 pipe 1 chord"\n[scene3.slot1]\npipes = ["CHORD major"]'
    assert settings_of(SLOT + text).mistakes == []


def test_they_are_exported_whole():
    settings = settings_of(
        CONTROL
        + 'sets = "slot1 pipe 1 direction"\nrange = ["down", "up"]\nmode = "toggle"\n'
        + '[control2]\nfrom = "GP14"\nsets = "clock1 bpm"\nrange = [60, 99.5]\n'
        + '[scenes]\nnext = "GP13"\n[scene2]\nname = "Café \\"2\\""\nsend = ["jack3 C0 05"]\n[scene7]\n'
        + '[scene2.jack2]\nto = ["cable2"]\nslot = 1\n'
        + '[scene100]\nslot1.pipes = ["CHORD major"]\nclock1.bpm = 99.5'
    )
    again = settings_of("\n".join(export.lines(settings)))
    assert settings.mistakes == again.mistakes == []
    assert (again.file, again.overlays) == (settings.file, settings.overlays)
    assert again.scenes() == [1, 2, 7, 100]
