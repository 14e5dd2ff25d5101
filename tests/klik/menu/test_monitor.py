import pytest

EVERY_KIND = "90 3C 40 3E 41 F8 FE B1 40 7F C2 05 E0 00 40 F2 01 00 FA F0 01 02 F7 80 3C 00 3E 00 B1 40 00"
IN_WORDS = [
    "ch 1 note on C4 velocity 64",
    "ch 1 note on D4 velocity 65",
    "ch 2 controller 64 (sustain) = 127",
    "ch 3 program 6",
    "ch 1 pitch bend +0",
    "song position 1",
    "start",
    "sysex",
    "ch 1 note off C4",
    "ch 1 note off D4",
    "ch 2 controller 64 (sustain) = 0",
]


@pytest.mark.parametrize(
    "settings", ["", "[jack2]\nto = []", "[jack2]\nslot = 1\n[slot1]\npipes = ['NOTECHG up 1']"]
)
def test_each_message_is_shown_once_and_routed_as_ever(open_menu, settings):
    menu = open_menu(settings=settings)
    unwatched = menu.send("jack2", EVERY_KIND)
    menu.console("m\r\n")
    assert menu.send("jack2", EVERY_KIND) == unwatched
    assert menu.console().splitlines() == ["jack2   " + words for words in IN_WORDS]
    assert menu.console("\r").endswith("menu> ")
    assert menu.send("jack2", EVERY_KIND) == unwatched
    assert menu.console() == ""


def test_it_joins_a_running_status(menu):
    menu.send("jack1", "90 3C 40")
    menu.console("m\r")
    menu.send("jack1", "3C 00")
    assert menu.console() == "jack1   ch 1 note off C4\n"


def test_it_follows_a_change_of_routes_under_a_held_note(menu):
    menu.console("m\r")
    menu.send("jack2", "90 3C 40")
    menu.send("cable1", "F0 77 77 78 0F 01 01 01 00 02 F7")
    assert menu.send("jack2", "80 3C 00 90 3E 40") == {"cable2": "80 3C 00", "cable3": "90 3E 40"}
    assert menu.console().count("jack2") == 3


def test_the_hosts_first_message_ends_thru_and_is_shown(open_menu):
    menu = open_menu(settings="[thru1]\nenabled = true")
    menu.console("m\r")
    menu.wait(31_000)
    assert list(menu.send("jack1", "C0 01")) == ["jack1", "jack2"]
    menu.send("cable2", "90 3C 40")
    assert "cable2  ch 1 note on C4" in menu.console()
    assert list(menu.send("jack1", "C0 01")) == ["cable1"]


@pytest.mark.parametrize("reading", [True, False])
def test_a_flood_is_routed_whole_and_the_gaps_are_marked(menu, reading):
    flood = " ".join(f"B0 01 {value % 128:02X}" for value in range(400))
    menu.console("m\r")
    menu.board.usb.console.reading = reading
    assert menu.send(jack1=flood, jack3=flood, jack4=flood) == dict.fromkeys(
        ["cable1", "cable3", "cable4"], flood
    )
    menu.board.usb.console.reading = True
    menu.wait(1000)
    assert "left out" in menu.console()
    menu.send("jack2", "FC")
    assert menu.console() == "jack2   stop\n"
