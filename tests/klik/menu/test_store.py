import pytest

NOTE = "90 3C 40 80 3C 00"
JACK1_TO_JACK2 = "5\r1\rjack2\r\r"


def goes_to(sim, port="jack1"):
    return list(sim.send(port, NOTE))


@pytest.mark.parametrize(
    ("keys", "now", "after_power_cut"),
    [
        ("", "jack2", "cable1"),
        ("s\r", "jack2", "jack2"),
        ("q\r", "jack2", "cable1"),
        ("q\r\rs\r", "jack2", "jack2"),
        ("x\r", "cable1", "cable1"),
        ("e\r", "cable1", "cable1"),
        ("s\r5\r1\rjack3\r\re\r", "jack2", "jack2"),
        ("s\r5\r1\rjack3\r\r5\r1\rjack4\r\rx\r", "jack2", "jack2"),
        ("s\rf\ryes\r", "cable1", "cable1"),
        ("s\r/\ryes\r", "cable1", "cable1"),
        ("s\rf\r\r", "jack2", "jack2"),
        ("s\rr\ryes\r", "cable1", "jack2"),
        ("s\rr\ryes\rx\r", "jack2", "jack2"),
    ],
)
def test_what_plays_and_what_lasts(menu, keys, now, after_power_cut):
    menu.console(JACK1_TO_JACK2 + keys)
    menu.wait(3000)
    assert goes_to(menu) == [now]
    menu.power_cycle()
    assert goes_to(menu) == [after_power_cut]


def test_saving_and_leaving_say_how_things_stand(menu):
    assert "Saved." in menu.console(JACK1_TO_JACK2 + "s\r")
    assert "not saved" not in menu.console("q\r")
    assert "not saved" in menu.console("\r7\r15\rq\r")


def test_a_board_with_no_nvm_does_not_claim_to_save(open_menu):
    text = open_menu(nvm=False).console(JACK1_TO_JACK2 + "s\r")
    assert "Not saved: this board has nowhere to save" in text and "Saved." not in text


def test_abort_undoes_the_menus_edits_alone_even_if_a_command_saved_them(menu):
    menu.console(JACK1_TO_JACK2 + "3\rMenu\r")
    menu.send("cable1", "F0 77 77 78 0B 00 41 F7")
    menu.wait(3000)
    menu.console("x\r")
    menu.wait(3000)
    menu.power_cycle()
    assert goes_to(menu) == ["cable1"]
    assert menu.board.usb.identity["product"] == "A"


def test_reload_keeps_a_command_that_is_about_to_be_saved(menu):
    menu.send("cable1", "F0 77 77 78 0B 00 41 F7")
    assert "USB product  A\n" in menu.console("e\r0\r")


def test_factory_routing_overrules_the_file_but_leaves_pins_and_the_rest(open_menu):
    menu = open_menu(
        settings="[usb]\nproduct = 'Mine'\n[jack1]\nto = ['jack2']\nslot = 1\n[jack5]\nin = 'GP10'\n"
        "[thru]\nidle_seconds = 60\n[thru2]\nenabled = true\n[slot1]\npipes = ['NOTECHG up 1']"
    )
    text = menu.console("r\ryes\rt\r")
    assert menu.send("jack1", NOTE) == {"cable1": NOTE}
    assert 'product = "Mine"' in text and 'in = "GP10"' in text
    assert "[thru" not in text and "[slot" not in text


def test_bootloader_asks_first(menu):
    menu.console("z\rno\r")
    menu.wait(1000)
    assert goes_to(menu) == ["cable1"]
    assert "UF2 file" in menu.console("z\ryes\r")
    menu.wait(1000)
    assert menu.board.state.name == "BOOTLOADER"
