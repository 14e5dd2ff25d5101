import random
import tomllib

import pytest

from circuitklik.board.shipped import root
from circuitklik.editor.document.document import Document

FILE = '# Café\nCIRCUITPY_X = 1\n\n[jack1]  # piano\nto = ["cable1"]  # why\nmine = 3\n\n# end\n[usb]\n'
LIST = '[slot1]\npipes = [  # top\n  # above\n  "A",    # a\n  "B F#2=C2",\n  "C"     # c\n]  # end\n'


def edited(text, key, value):
    return Document(text.encode()).with_value(key, value).data.decode()


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "codec, bom",
    [("utf-8", ""), ("cp1252", ""), ("mac-roman", "")]
    + [(codec, "\ufeff") for codec in ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")]
    + [("utf-16-le", ""), ("utf-16-be", "")],
)
def test_only_the_edited_bytes_change(codec, bom, newline):
    def as_saved(text):
        return (bom + text.replace("# why", "# né").replace("\n", newline)).encode(codec)

    document = Document(as_saved(FILE)).with_value("jack1.to", ["jack2"]).with_value("jack1.slot", 2)
    expected = FILE.replace('"cable1"', '"jack2"').replace("mine = 3\n", "mine = 3\nslot = 2\n")
    assert document.data == as_saved(expected)
    assert document.with_text(document.text + "# more\n").data == as_saved(expected + "# more\n")


@pytest.mark.parametrize(
    "before, after",
    [
        ("", "[jack1]\nslot = 2\n"),
        ("[usb]", "[usb]\n\n[jack1]\nslot = 2"),
        ("[jack1]\r\nslot=1\r\nto=[]\n", "[jack1]\r\nslot=2\r\nto=[]\n"),
        ("[Jack 1]\n  SLOT = 1 # x\n", "[Jack 1]\n  SLOT = 2 # x\n"),
        ("jack1.slot = 1\n", "jack1.slot = 2\n"),
        ("jack1.to = []\n[usb]\n", "jack1.to = []\njack1.slot = 2\n[usb]\n"),
        ("jack1 = { slot = 1, x = 5 } # y\n", "jack1 = { slot = 2, x = 5 } # y\n"),
        ("jack1 = {x = 5}\n", "jack1 = {x = 5,slot = 2}\n"),
        ("[jack1]\nslot = one  # x\nwhat is this\n", "[jack1]\nslot = 2  # x\nwhat is this\n"),
        ("[jack1]\nslot = \u201c1\u201d\n", "[jack1]\nslot = 2\n"),
        ("[jack1]\nslot = [1,\n 2 3, # x\n 4]\nto = []\n", "[jack1]\n# x\nslot = 2\nto = []\n"),
        ("[jack1]\nslot = 1\nslot = 3\n", "[jack1]\nslot = 2\nslot = 3\n"),
        ("[jack1\nslot = 1\n", "[jack1\nslot = 1\n\n[jack1]\nslot = 2\n"),
        ("[jack1]\nslot = 1\n[[other]]\nx = 1\n", "[jack1]\nslot = 2\n[[other]]\nx = 1\n"),
    ],
)
def test_a_key_is_set_however_the_file_is_written(before, after):
    assert edited(before, "jack1.slot", 2) == after


def test_a_broken_list_is_replaced_and_the_broken_heading_after_it_stays():
    assert (
        edited('[jack1]\nto = ["jack2"\n\n[usb\nx = 1\n', "jack1.to", [])
        == "[jack1]\nto = []\n\n[usb\nx = 1\n"
    )


def test_a_new_table_follows_the_others_of_its_kind():
    text = "[slot1]\npipes = []\n# about slot1\n\n# about usb\n[usb]\n"
    assert edited(text, "slot2.pipes", []) == text.replace(
        "\n# about usb", "\n[slot2]\npipes = []\n\n# about usb"
    )


@pytest.mark.parametrize(
    "items, lines",
    [
        (["C", "A", "B F#2=C2"], ['"C",    # c', "# above", '"A",    # a', '"B F#2=C2",']),
        (["A 1", "B F#2=C2", "C"], ["# above", '"A 1",  # a', '"B F#2=C2",', '"C",    # c']),
        (["B F#2=C2", "C"], ['"B F#2=C2",', '"C",    # c', "# above", "# a"]),
    ],
)
def test_comments_follow_the_items_of_a_list(items, lines):
    expected = "[slot1]\npipes = [  # top\n" + "".join(f"  {line}\n" for line in lines) + "]  # end\n"
    assert edited(LIST, "slot1.pipes", items) == expected


def test_a_damaged_file_opens_and_takes_an_edit_that_the_firmware_reads():
    dice = random.Random(1)
    pieces = [*(bytes([mark]) for mark in b"[]{}=,#'\"\\\n\r\xe9\0"), b"\n[", b"\xe2\x80\x9c", b""]
    for _ in range(300):
        data = bytearray((FILE + LIST + "[jack2]\nx = {slot = 1}\n").encode())
        for _ in range(dice.randint(1, 4)):
            at = dice.randrange(4, len(data))
            data[at : at + dice.randint(0, 3)] = dice.choice(pieces)
        document = Document(bytes(data))
        assert document.with_text(document.text + "\n").data.startswith(document.data)
        for key, value in ("jack1.to", ["jack2"]), ("slot1.pipes", ["C", "D"]), ("jack2.slot", 2):
            assert document.with_value(key, value).values[key] == value, data
            assert key not in document.without(key).values, data


def test_removing_a_scene_keeps_comments_and_the_scene_whose_number_starts_alike():
    text = '[scene1] # a\nname = "x" # b\n\n[scene1.jack1]\nslot = 1\n\n[scene12]\nname = "y"\n'
    assert Document(text.encode()).without("scene1").data == b'# a\n# b\n\n[scene12]\nname = "y"\n'


@pytest.mark.parametrize(
    "name", ['a"b\\e', "x\n[usb]\ny = 1", "# no comment", "\x1b\0\x7f", "Überleitung ♯ 🎹"]
)
def test_any_text_comes_back_as_it_was_given(name):
    document = Document(FILE.encode()).with_value("scene1.name", "x").with_value("scene1.name", name)
    assert document.values["scene1.name"] == tomllib.loads(document.data.decode())["scene1"]["name"] == name


@pytest.mark.parametrize(
    "path",
    [root() / "settings.toml", *sorted((root() / "recipes").glob("*.toml"))],
    ids=lambda path: path.name,
)
def test_random_edits_leave_valid_toml_with_every_other_value_and_comment(path):
    dice = random.Random(path.name)
    document = Document(path.read_bytes())
    comments = [line.partition(" # ")[2] for line in f" {document.text}".replace("\n", "\n ").split("\n")]
    values = dict(document.values)
    for _ in range(25):
        table = dice.choice(["jack1", "jack3", "slot1", "slot4", "scene2", "scene2.jack1", "usb"])
        key = f"{table}.{dice.choice(['to', 'pipes', 'slot'])}"
        values[key] = dice.choice([1, "x", [], ["a"], ["b", "a"]])
        document = document.with_value(key, values[key])
        assert document.values == values
    assert tomllib.loads(document.text)
    assert all(comment in document.text for comment in comments)
