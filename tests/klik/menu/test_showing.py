import tomllib

import pytest

NOTE = "90 3C 40 80 3C 00"
RIG = """
[usb]
product = "Studio A"
[jack2]
to = ["jack3", "cable1", "virtual8"]
slot = 2
[thru1]
enabled = true
filter = ["voice", "sysex"]
[slot2]
pipes = ["NOTECHG up 12"]
[clock3]
bpm = 98.5
"""


def rows(text):
    return {line.split()[0]: line.split()[1:] for line in text.splitlines() if line.strip()}


def test_general_settings(open_menu):
    text = open_menu(settings=RIG + "fps = 31").console("0\r")
    assert "USB product  Studio A\n" in text
    assert "VID and PID  2E8A:000B\n" in text
    assert "Clock 3      off, 98.5 bpm" in text
    assert "settings.toml line 14: clock3.fps" in text


def test_matrix(open_menu):
    found = rows(open_menu(settings=RIG).console("1\r"))
    assert "".join(found["jack2"]) == "X..." + "..X." + ".......X" + "2"
    assert found["thru1"][-2:] == ["on,", "filtered"]


def test_matrix_of_a_full_stack_fits_80_columns(open_menu):
    text = open_menu(settings="[bus]\nenabled = true").console("1\r")
    assert rows(text)["jack15"] == ["." * 14 + "X.", "." * 16, "." * 8, "-"]
    assert max(map(len, text.splitlines())) <= 80


def test_differences_say_what_is_saved(open_menu):
    menu = open_menu(settings=RIG)
    assert "Nothing differs" in menu.console("!\r")
    menu.console("3\rStage\rs\r7\r45\r")
    text = menu.console("!\r")
    assert 'usb.product = "Stage"  (saved)\n    the file gives "Studio A"' in text
    assert "thru.idle_seconds = 45  (not saved)\n    the file gives 30" in text


def test_differences_show_a_saved_value_that_was_changed_back(open_menu):
    menu = open_menu(settings=RIG)
    menu.console("7\r45\rs\r7\r30\r")
    assert "= 30  (not saved)\n    as in the file, but the flash still holds 45" in menu.console("!\r")


def test_printed_toml_can_be_pasted(open_menu, make_sim):
    menu = open_menu(settings=RIG)
    menu.console('3\r"A" \\ B\r4\r1\rjack4\r2\r')
    text = menu.console("t\r").removeprefix("t\n").removesuffix("menu> ")
    assert tomllib.loads(text)["usb"] == {"product": '"A" \\ B'}
    assert make_sim(settings=text).send("cable1", NOTE) == {"jack4": "90 48 40 80 48 00"}


def test_printed_dump_is_the_sysex_dump(open_menu):
    menu = open_menu(settings=RIG)
    printed = [line for line in menu.console("d\r").splitlines() if line.startswith("F0")]
    assert " ".join(printed) == menu.send("cable1", "F0 77 77 78 05 7F 00 00 00 F7")["cable1"]


def test_counters(menu):
    menu.send("jack2", "01 02 90 3C 40 C0 05")
    found = rows(menu.console("u\r"))
    assert found["jack2"] == ["2", "2", "0", "0", "0"]
    menu.send("cable3", "90 3C 40")
    assert rows(menu.console("u\r"))["jack3"] == ["0", "0", "0", "3", "0"]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, "The bus is off.\nThe USB host port is off."),
        ({"boards": 2}, "board 5 (jack5 to jack8) is connected"),
        ({"settings": "[host]\nenabled = true"}, "nothing is plugged in"),
    ],
)
def test_boards(open_menu, options, expected):
    assert expected in open_menu(**options).console("a\r")


def test_panic(menu):
    menu.send("cable2", "93 3C 40")
    menu.console("k\r")
    sent = menu.messages()
    assert sent["jack2"][0] == "83 3C 00"
    assert all(f"B{channel:X} 7B 00" in sent[f"jack{jack}"] for jack in (1, 2, 3, 4) for channel in range(16))
