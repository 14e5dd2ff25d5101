import re

import pytest

TWO = "[jack1]\nslot = 1\n[slot1]\npipes = ['NOTECHG up 12', 'CHANMAP map 1 5']"
UP, MAP = "NOTECHG up 12", "CHANMAP map 1 5"
OWN = """
from klik.pipe import NOTES, Note
ID = 0x40
HANDLES = NOTES
PARAMETERS = (Note("pitch", default=60),)
def build(send, pitch):
    return lambda status, note, velocity: send(status, pitch, velocity)
"""


def type_lines(menu, lines):
    return menu.console(lines.replace("|", "\r") + "\r")


def pipes(menu):
    return re.findall(r"^  \d (.*)", menu.console("p\r1\r\r"), re.MULTILINE)


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("add|notechg|down|3", [UP, MAP, "NOTECHG down 3"]),
        ("add NoteChg|down|3", [UP, MAP, "NOTECHG down 3"]),
        ("a notechg down 3", [UP, MAP, "NOTECHG down 3"]),
        ("insert 2 arp|up|||", [UP, "ARP up 1/16 1 50", MAP]),
        ("edit 1||7", ["NOTECHG up 7", MAP]),
        ("edit 2|rotate|2", [UP, "CHANMAP rotate 2"]),
        ("edit 2|rotate|", [UP, MAP]),
        ("add|", [UP, MAP]),
        ("remove 1", [MAP]),
        ("bypass 2|edit 2|||6", [UP, "bypass CHANMAP map 1 6"]),
        ("b 2|b 2", [UP, MAP]),
        ("clear", []),
    ],
)
def test_actions(open_menu, lines, expected):
    menu = open_menu(settings=TWO)
    text = type_lines(menu, f"p|1|{lines}|")
    assert "used by jack1." in text and "Not taken" not in text and text.count("menu> ") == 1
    assert pipes(menu) == expected


@pytest.mark.parametrize(
    ("lines", "allowed", "question"),
    [
        ("delete 1", "write add, insert N", "add,"),
        ("remove 3", "from 1 to 2", "add,"),
        ("insert", "from 1 to 3", "add,"),
        ("clear|edit 1", "add a pipe first", "add,"),
        ("add notechg up 200", "use 0 to 127", "add,"),
        ("|".join(["add notechg up 1"] * 7), "at most 8", "add,"),
        ("add|notechq", 'did you mean "NOTECHG"', "Which pipe"),
        ("add notechg|sideways", "use up, down", "direction"),
        ("add loopbck|jack|all|9", "there is no jack9", "into"),
        ("add msgfltr|channel|include|9|2", "lower channel first", "by"),
    ],
)
def test_a_wrong_answer_says_what_is_allowed_and_asks_again(open_menu, lines, allowed, question):
    *_, refusal, prompt = type_lines(open_menu(settings=TWO), "p|1|" + lines).splitlines()
    assert allowed in refusal
    assert prompt.startswith(question)


def test_a_users_pipe_is_asked_for_by_its_own_names_and_plays(open_menu):
    menu = open_menu(files={"pipes/drone.py": OWN})
    text = type_lines(menu, "p|3|add|drone|D4||5|2||3")
    assert "DRONE" in text and "pitch (C-1 to G9) [C4]: " in text
    assert menu.send("jack2", "90 10 40") == {"cable2": "90 3E 40"}


def test_a_missing_pipe_is_shown_and_kept_while_others_change(open_menu):
    menu = open_menu(settings="[slot1]\npipes = ['GONE far', 'NOTECHG up 1']")
    assert '"GONE" is not known' in type_lines(menu, "p|1|edit 1|remove 2|")
    assert pipes(menu) == ["GONE far  (missing or broken)"]


def test_a_pipe_that_was_only_looked_at_leaves_a_picos_ram(open_menu):
    menu = open_menu(board="pico")
    type_lines(menu, "p|1|add arp||")
    assert menu.device.catalog._loaded == {}


@pytest.mark.parametrize("before", ["", "add|"])
def test_the_pipes_are_described(menu, before):
    assert "  NOTECHG  Transpose notes\n" in type_lines(menu, f"p|slot1|{before}?")
    said = type_lines(menu, "? length")
    assert "Example: LENGTH 250 ms gives" in said
    assert "  length: 1 ms to 60000 ms" in said
    assert 'did you mean "LATCH"' in type_lines(menu, "?lach")
    assert "  1 LATCH" in type_lines(menu, "latch" if before else "add latch")


def test_a_slot_is_attached_by_its_name(menu):
    type_lines(menu, "5|jack2||Slot3")
    assert menu.device.settings.get("jack2.slot") == 3
