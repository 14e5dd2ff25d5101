import pytest

NOTE = "90 3C 40 80 3C 00"


def differences(menu):
    return [line.rpartition("  (")[0] for line in menu.console("!\r").splitlines() if line.endswith("saved)")]


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("2|1a2B|0x0007", ["usb.pid = 0x0007", "usb.vid = 0x1A2B"]),
        ("3|Rack 2", ['usb.product = "Rack 2"']),
        ("3|123", ['usb.product = "123"']),
        ("4|2|Jack 1 jack4,cable2|3", ["cable2.slot = 3", 'cable2.to = ["cable2", "jack1", "jack4"]']),
        ("5|jack4|none|none", ["jack4.to = []"]),
        ("v|8|jack1|", ['virtual8.to = ["jack1"]']),
        (
            "6|4|virtual2||realtime|yes",
            ["thru4.enabled = true", 'thru4.filter = ["realtime"]', 'thru4.to = ["virtual2"]'],
        ),
        ("7|0", ["thru.idle_seconds = 0"]),
        ("9|6", ["bus.id = 6"]),
        ("n|1|2 3|16|none|", ["channel1.to = [2, 3]", "channel16.to = []"]),
        ("n|1|2|reset|", []),
        (
            "c|2|98,5|on||29.97|",
            ["clock2.bpm = 98.5", 'clock2.fps = "29.97"', "clock2.start_stop = true"],
        ),
        ("6|1||||", []),
        ("5|", []),
    ],
)
def test_answers_become_settings(menu, lines, expected):
    text = menu.console(lines.replace("|", "\r") + "\r")
    assert text.endswith("menu> ") and text.count("menu> ") == 1 and "Not taken" not in text
    assert differences(menu) == expected


@pytest.mark.parametrize(
    ("lines", "allowed"),
    [
        ("2|12345", "four hex digits"),
        ("2|xyz", "four hex digits"),
        ("3|" + "a" * 31, "1 to 30 characters\n"),
        ("3|Caf\u00e9", "plain ASCII"),
        ("4|5", "from 1 to 4"),
        ("5|1|jak2", 'did you mean "jack2"'),
        ("5|1|jack2 jack7", "there is no jack7"),
        ("5|1||9", "from 0 to 8"),
        ("v|1|virtual2", "only to cable and jack"),
        ("6|1|cable1", "only to jack and virtual"),
        ("6|1|||none", "at least one of voice"),
        ("6|1||||maybe", "on or off"),
        ("7|20", "multiple of 15 from 0 to 1905"),
        ("9|three", "from 4 to 8\n"),
        ("n|1|17", "from 1 to 16"),
        ("c|1|301", "10.0 to 300.0"),
        ("f|sure", "yes or no"),
    ],
)
def test_a_wrong_answer_says_what_is_allowed_and_asks_again(menu, lines, allowed):
    *before, wrong = lines.split("|")
    question = menu.console("\r".join(before) + "\r").splitlines()[-1]
    text = menu.console(wrong + "\r")
    assert allowed in text
    assert text.endswith("\n" + question)
    menu.console("\r" * 5)
    assert differences(menu) == []


def test_a_route_plays_at_once_and_a_held_note_is_released_where_it_went(menu):
    menu.send("jack1", "90 30 40")
    menu.console("5\r1\rjack2\r\r")
    assert menu.send("jack1", "80 30 00 " + NOTE) == {"cable1": "80 30 00", "jack2": NOTE}


def test_the_channel_map_plays_and_is_listed(menu):
    menu.console("n\r1\r5\r\r")
    assert menu.send("jack1", NOTE) == {"cable1": "94 3C 40 84 3C 00"}
    assert "  1 goes to 5\nWhich" in menu.console("n\r")


def test_a_clock_runs(menu):
    menu.console("v\r1\rjack1\r\rc\r1\r125\r\ron\r\r\r")
    menu.out()
    menu.wait(1000)
    assert menu.messages() == {"jack1": ["F8"] * 50}


def test_the_bus_asks_before_it_saves_and_restarts(menu):
    assert "Nothing is done" in menu.console("8\ron\r\r")
    assert differences(menu) == []
    for lines, expected in (("8\ron\ryes\r", "on, device ID 4"), ("9\r5\ry\r", "on, device ID 5")):
        resets = len(menu.board.resets)
        menu.console(lines)
        menu.wait(8000)
        assert len(menu.board.resets) == resets + 1
        menu.console("\r")
        assert expected in menu.console("0\r")


@pytest.mark.parametrize(
    "answers",
    [
        "2||",
        "3|",
        "4|1||",
        "6|1||||",
        "7|",
        "8|on|",
        "9|",
        "w|",
        "c|1|||||",
        "n|1||",
        "p|1|add notechg|up||",
        "g|next|",
        "l|1|clock1 bpm|||",
        "r|",
    ],
)
def test_every_question_answers_a_question_mark(sim, answers):
    key, *answers = answers.split("|")
    said = sim.console(f"\r{key}\r")
    for answer in answers:
        question, changes = said.splitlines()[-1], dict(sim.device.settings.changes)
        helped = sim.console("?\r")
        assert helped.endswith(question) and len(helped.splitlines()) > 2
        assert "Not taken" not in helped and '"?"' not in helped
        assert sim.device.settings.changes == changes
        said = sim.console(answer + "\r")
    assert said.endswith("menu> ")
