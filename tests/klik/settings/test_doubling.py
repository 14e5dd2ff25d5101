import random
import re

import pytest

from helpers.command_line import klik

TRAP = '[cable1]\nto = ["jack2", "jack3"]\nslot = 1\n[slot1]\npipes = ["NOTECHG up 12"]\n'
DETOUR = '[cable1]\nto = ["virtual1"]\n[virtual1]\nto = ["jack2"]\n'
PIPES = '[slot1]\npipes = ["NOTECHG up 12"]\n'
CASES = {
    "a virtual port alone": (DETOUR, {"jack2"}),
    "a virtual port's slot": (DETOUR + "slot = 1\n" + PIPES, {"jack2"}),
    "one virtual port for both": (DETOUR + '[cable2]\nto = ["virtual1"]\n', set()),
    "back to the computer": (
        '[cable1]\nto = ["cable1"]\nslot = 1\n[cable2]\nto = ["cable2"]\n' + PIPES,
        {"cable1"},
    ),
    "a slot on one cable": (TRAP, {"jack2", "jack3"}),
    "folded by channel": (TRAP + '[usb]\nfold = ["1", "2", "3"]\n', {"jack2", "jack3"}),
    "by a virtual port": (
        '[virtual5]\nto = ["jack4"]\n' + TRAP.replace("jack3", "virtual5"),
        {"jack2", "jack4"},
    ),
    "the channel map": ('[cable1]\nto = ["jack2"]\n[channel1]\nto = [2]\n', {"jack2"}),
    "the first cure": (TRAP + "[cable2]\nto = []\n[cable3]\nto = []\n", set()),
    "the second cure": (TRAP + '[usb]\nfold = "first"\n', set()),
    "the third cure": (TRAP + "[usb]\nseparate_ports = true\n", set()),
    "one slot for all": (TRAP + "[cable2]\nslot = 1\n[cable3]\nslot = 1\n", set()),
    "an empty slot": (TRAP.replace('"NOTECHG up 12"', ""), set()),
}


def noted(text):
    outputs = re.findall(r"Note: with no bridge, (.*?) gets", text)
    return {output.replace("the computer", "cable1") for output in outputs}


@pytest.mark.parametrize(("settings", "doubled"), CASES.values(), ids=CASES)
def test_the_console_and_klik_check_name_the_outputs_that_get_a_clock_twice(
    make_sim, tmp_path, settings, doubled
):
    sim = make_sim(settings=settings, bridge=False)
    assert {port for port, out in sim.send("cable1", "F8").items() if out == "F8 F8"} == doubled
    assert noted(sim.console()) == doubled
    (tmp_path / "settings.toml").write_text(settings)
    result = klik("check", tmp_path / "settings.toml")
    assert noted(result.out) == doubled
    assert "has no mistakes" in result.out


def test_a_layer_that_one_cable_makes_by_itself_is_not_noted(make_sim):
    sim = make_sim(settings=DETOUR.replace('["virtual1"]', '["virtual1", "jack2"]'), bridge=False)
    assert sim.send("cable1", "F8")["jack2"] == "F8 F8"
    assert noted(sim.console()) == set()


def test_a_jack_that_reaches_the_computer_by_two_cables_is_noted(make_sim):
    settings = '[jack1]\nto = ["cable1", "virtual1"]\n[virtual1]\nto = ["cable2"]\nslot = 1\n' + PIPES
    sim = make_sim(settings=settings, bridge=False)
    assert sim.send("jack1", "F8") == {"cable1": "F8 F8"}
    assert "the computer gets jack1's messages more than once, by cable1 and by cable2" in sim.console()


def test_a_doubling_is_noted_once_with_the_first_scene_that_has_it(make_sim):
    scene = '[scene%d.cable1]\nto = ["virtual1"]\n'
    sim = make_sim(settings='[virtual1]\nto = ["jack2"]\n' + scene % 2 + scene % 3, bridge=False)
    (note,) = [line for line in sim.console().splitlines() if line.startswith("Note")]
    assert "jack2 gets the computer's messages more than once in scene2, by cable1 and by cable2" in note


@pytest.mark.parametrize("seed", range(12))
def test_the_notes_name_just_the_outputs_that_get_more_copies_folded_than_apart(make_sim, seed):
    chance = random.Random(seed)
    cables, outputs = ["cable1", "cable2", "cable3", "cable4"], ["cable1", "cable2", "jack2", "jack3"]
    settings = PIPES
    for port in [*cables, "jack1", "virtual1", "virtual2"]:
        targets = outputs + ["virtual1", "virtual2"] * (not port.startswith("virtual"))
        to = ", ".join(f'"{target}"' for target in chance.sample(targets, chance.randint(0, 2)))
        settings += f"[{port}]\nto = [{to}]\nslot = {int(chance.random() < 0.3)}\n"
    folded, apart = make_sim(settings=settings, bridge=False), make_sim(settings=settings)
    doubled = set()
    for inputs in (cables, ["jack1"]):
        alone = [
            ("cable1" if port in cables else port, len(out))
            for each in inputs
            for port, out in apart.send(each, "F8").items()
        ]
        for port, out in folded.send(inputs[0], "F8").items():
            if len(out) > max(length for other, length in alone if other == port):
                doubled.add(port)
    assert noted(folded.console()) == doubled
