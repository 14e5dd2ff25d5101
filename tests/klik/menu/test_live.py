from helpers.patching import on_jack2, toml

NOTE = "90 3C 40 80 3C 00"
SCENES = toml(scene2={"name": "Chorus"}, **{"scene2.jack2": {"to": ["jack3"]}})


def test_it_lists_the_scenes_and_goes_to_one(open_menu):
    menu = open_menu(settings=SCENES)
    assert "* scene1\n  scene2  Chorus\n" in menu.console("g\r")
    assert "write the number of a scene in the list" in menu.console("3\r")
    assert "scene2 is in force" in menu.console("2\r")
    assert menu.send("jack2", NOTE) == {"jack3": NOTE}


def test_it_learns_the_source_of_the_next_scene(open_menu):
    menu = open_menu(settings=SCENES)
    menu.console("g\rnext\rlearn\r")
    menu.send("jack3", "F8 B2 00 01 C2 05")
    assert "The source is jack3 channel 3 program." in menu.console()
    assert menu.send("jack3", "C2 09") == {}
    assert menu.send("jack2", NOTE) == {"jack3": NOTE}


def test_a_control_that_is_made_and_learned_lasts_once_it_is_saved(open_menu):
    menu = open_menu(settings=on_jack2("NOTECHG up 0"))
    assert 'did you mean "semitones"' in menu.console("l\r1\rslot1 pipe 1 semitone\r")
    menu.console("slot1 pipe 1 semitones\rlearn\r")
    menu.send("jack1", "B3 15 40")
    assert "Saved" in menu.console("\r0 12\rs\r")
    menu.power_cycle()
    assert "line" not in menu.console()
    assert menu.send("jack1", "B3 15 7F") == {}
    assert menu.send("jack2", "90 3C 40") == {"cable2": "90 48 40"}
    assert "control1  jack1 channel 4 cc 21 sets slot1 pipe 1 semitones" in menu.console("\rl\r")


def test_a_key_that_is_learned_while_it_is_down_is_still_released(open_menu):
    menu = open_menu(settings=SCENES)
    menu.console("g\rnext\rlearn\r")
    assert menu.send("jack3", "90 3C 40") == {"cable3": "90 3C 40"}
    assert menu.send("jack3", "80 3C 00") == {"cable3": "80 3C 00"}
    assert menu.send("jack3", NOTE) == {}


def test_enter_gives_up_learning_and_none_takes_a_source_away(open_menu):
    menu = open_menu(settings=SCENES + toml(scenes={"next": "jack3 channel 1 program"}))
    assert "The source is none." in menu.console("g\rnext\rlearn\r\rnone\r")
    assert menu.send("jack3", "C0 01") == {"cable3": "C0 01"}
