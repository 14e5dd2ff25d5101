import tomllib

import pytest

from circuitklik.board.shipped import root
from helpers.patching import complaints
from helpers.stored import from_file
from helpers.traffic import routes
from klik.settings.reader import LARGEST_FILE
from klik.settings.schema import address_of

BEFORE, AFTER = "[cable4]\nslot = 4\n", "\n[cable3]\nslot = 3\n"
GOOD = {"cable4.slot": 4, "cable3.slot": 3}


@pytest.mark.parametrize(
    ("text", "line", "cure"),
    [
        ("[jack2]\nslto = 1", 2, 'did you mean "slot"'),
        ("[jack2]\ncolour = 1", 2, "in, led, out, slot, sysex_pause_ms, to"),
        ("[jakc2]\nslot = 1\nto = []", 1, 'did you mean "jack2"'),
        ("[jack]\nslot = 1", 1, 'did you mean "jack1"'),
        ("[slot9]\npipes = []", 1, "goes up to 8"),
        ("[jack2\nslot = 1", 1, "closing ]"),
        ("[[jack2]]\nslot = 1", 1, "like [jack1]"),
        ("[jack2]\nslot 1", 2, "key = value"),
        ("[jack2]\nslot: 1", 2, "key = value"),
        ("[jack2]\n// a comment", 2, "comment with #"),
        ("[jack2]\nslot = 1 ; a comment", 2, "comment after #"),
        ("[jack2]\nslot =", 2, "value is missing"),
        ("[jack2]\nslot = 9", 2, "from 0 to 8"),
        ("[jack2]\nslot = true", 2, "whole number"),
        ('[jack2]\nslot = "1"', 2, "without quotes"),
        ("[cable4]\nslot = 5", 2, "already set on line 2"),
        ("[jack2]\nto = [jack3]", 2, 'in quotes: "jack3"'),
        ('[jack2]\nto = "jack3", "jack4"', 2, "a list in [ ]"),
        ('[jack2]\nto = ["jack3"', 2, "closing ]"),
        ('[jack2]\nto = ["jack3]', 2, "closing quote"),
        ('[jack2]\nto = [\n"jack3"\n"jack4",\n"jack1"]', 3, "comma"),
        ('[jack2]\nto = [\n"jack3",\n"cabel1",\n]', 4, 'did you mean "cable1"'),
        ('[jack2]\nto = [\n"jack9",\n"cable1",\n]', 3, "there is no jack9"),
        ('[jack2]\nto = ["cable5"]', 2, "raise cables"),
        ('[jack9]\nto = ["cable1"]', 2, "there is no jack9"),
        ('[virtual1]\nto = ["virtual2"]', 2, "only to cable and jack ports"),
        ('[jack2]\nin = "pin 5"', 2, 'like "GP10"'),
        ("[usb]\nproduct = Studio A", 2, "in quotes"),
        ('[usb]\nproduct = "Café"', 2, "ASCII"),
        ('[usb]\nproduct = "C:\\music"', 2, "backslash"),
        ('[usb]\nproduct = "' + "x" * 31 + '"', 2, "1 to 30 characters"),
        ("[usb]\nvid = 0x10000", 2, "0 to 65535"),
        ('[usb]\nfold = "frist"', 2, 'did you mean "first"'),
        ('[usb]\nfold = ["4-1"]', 2, "channels from 1 to 16"),
        ('[usb]\nfold = ["\u00b2"]', 2, "channels from 1 to 16"),
        ('[clock1]\nrun = "yes"', 2, "true or false"),
        ("[clock1]\nrun = yes", 2, "true or false"),
        ("[clock1]\nbpm = 300.1", 2, "10.0 to 300.0"),
        ("[clock1]\nbpm = 99,5", 2, "99.5"),
        ("[clock1]\nfps = 60", 2, "use one of 24, 25, 29.97, 30"),
        ("[thru]\nidle_seconds = 20", 2, "multiple of 15"),
        ("[thru1]\nfilter = []", 2, "at least one"),
        ('[slot1]\npipes = ["NOTECHG sideways 1"]', 2, "use up, down"),
        ('[slot1]\npipes = [\n"NOTECHG up 1",\n"NOTECHG up"]', 4, "semitones is missing"),
        ('[slot1]\npipes = ["NOTECHG raw 00 0C"]', 2, "four hex bytes"),
        ('[slot1]\npipes = ["NOTECHG up \\ud800"]', 2, "backslash"),
        ("[slot1]\npipes = [" + '"CLKDIVD 2",' * 9 + "]", 2, "at most 8"),
    ],
)
def test_a_mistake_names_its_line_and_its_cure_and_costs_only_its_key(text, line, cure):
    settings = from_file(BEFORE + text + AFTER)
    (mistake,) = settings.mistakes
    assert mistake.startswith(f"settings.toml line {line + 2}: ")
    assert cure in mistake
    assert settings.file == GOOD


@pytest.mark.parametrize("wrong", ['to = ["jack3"', 'to = [\n"jack3"\n"jack4"\n]', 'to = "jack3', "to = {"])
def test_the_next_key_of_the_table_still_applies(wrong):
    settings = from_file(f"[jack2]\n{wrong}\nslot = 2\n")
    assert len(settings.mistakes) == 1
    assert settings.file == {"jack2.slot": 2}


@pytest.mark.parametrize(
    "wrong", ['["jack3" "jack4"]', '["jack3]', "[jack3]", '[\n"jack3"\n"jack4"]', '["jack3"']
)
def test_a_mistake_may_be_the_very_end_of_the_file(wrong):
    assert len(from_file(f"[jack2]\nto = {wrong}").mistakes) == 1


def test_a_key_above_all_headings_is_told_where_it_belongs():
    assert from_file('product = "A"').mistakes == [
        "settings.toml line 1: product belongs under a heading such as [usb]"
    ]


def test_a_pipe_that_is_not_there_is_named_and_kept():
    settings = from_file('[slot1]\npipes = ["NOTCHG up 1"]')
    assert 'did you mean "NOTECHG"' in settings.mistakes[0]
    assert settings.get("slot1.pipes") == (("NOTCHG", "up 1", False),)


def test_only_the_first_dozen_mistakes_are_named():
    mistakes = from_file("nonsense\n" * 100).mistakes
    assert (len(mistakes), mistakes[-1]) == (13, "settings.toml has 88 more mistakes")


def test_the_console_shows_a_mistake_as_plain_text_and_midi_flows(sim):
    console = sim.configure(routes(jack2="jack3") + '"\\u001b[2J" = 1\n')
    assert 'line 3: key "?[2j" is not known' in console
    assert sim.send("jack2", "F6") == {"jack3": "F6"}


def test_a_file_past_the_size_limit_is_refused_whole(sim):
    largest = routes(jack2="jack3").ljust(LARGEST_FILE, "#")
    assert "not used" not in sim.configure(largest)
    assert sim.send("jack2", "F6") == {"jack3": "F6"}
    assert f"larger than {LARGEST_FILE // 1024} KB" in sim.configure(largest + "#")
    assert sim.send("jack2", "F6") == {"cable2": "F6"}


def test_the_shipped_file_is_valid_and_holds_the_factory_values():
    text = (root() / "settings.toml").read_text()
    settings = from_file(text)
    assert (settings.file, settings.mistakes) == ({}, [])
    assert set(settings.marks) == {
        address_of(f"{name}.{key}") for name, table in tomllib.loads(text).items() for key in table
    }


@pytest.mark.parametrize(
    ("line", "cure"),
    [
        ("slot = 1;", "take out the ;"),
        ('to = ["jack2"];', "take out the ;"),
        ("slot = 1 // the piano", "start a comment with #"),
        ("slot: 1", "with = in place of the :"),
        ('to = ("jack2", "cable1")', 'in square brackets, like ["jack2", "cable1"]'),
        ('to = {"jack2", "cable1"}', "in square brackets"),
        ('to = "jack2, cable1"', 'each port in quotes of its own: ["jack2", "cable1"]'),
        ('to = ["jack2 cable1"]', 'each port in quotes of its own: ["jack2", "cable1"]'),
        ('to = ["synth"]', "write a port that the board has, like cable1, jack1, virtual1"),
        ('to = ["jakc3"]', 'did you mean "jack3"'),
        ('[slot1]\npipes = ["NOTECHG up 1, VELOCHG half"]', "each pipe in quotes of its own"),
        ('[slot1]\npipes = ["CHORD major ECHO 5"]', "ECHO starts another"),
    ],
)
def test_the_habits_of_other_languages_get_their_own_cure(make_sim, line, cure):
    (said,) = complaints(make_sim(settings=f"[jack1]\n{line}\n"))
    assert cure in said


@pytest.mark.parametrize("table", ["slot1", "scene2.slot1"])
def test_every_wrong_pipe_of_a_slot_is_named(make_sim, table):
    text = f'[{table}]\npipes = [\n"NOTECHG sideways 1",\n"CHORD major",\n"CHORD sad",\n"NOTCHG up 1"]'
    said = complaints(make_sim(settings=text))
    assert [line.split()[2] for line in said] == ["3:", "5:", "6:"]


def test_a_file_that_was_saved_as_rich_text_is_one_mistake(make_sim):
    (said,) = complaints(make_sim(settings="{\\rtf1\\ansi\n{\\fonttbl}\n[jack1]\\\nslot = 1\\\n}"))
    assert "saved as rich text" in said


def test_no_control_character_of_the_file_reaches_the_console(make_sim):
    sim = make_sim(settings='[usb]\nproduct = "a\\u001b[2J"\n[jack1]\nto = "\\u009b2J\\u0007"')
    said = sim.console("\r3\r")
    assert '"?2J?"' in said and "[a?[2J]" in said
    assert said.replace("\n", "").isprintable()
