"""The examples in the manual, run straight from their pages."""

import re

import pytest

from circuitklik.errors import KlikError
from helpers.manual import example_pipes, examples, read
from helpers.patching import command, complaints, on_jack2, plugin

EXAMPLES = example_pipes()


def test_the_example_that_delays(make_sim):
    sim = make_sim(settings=on_jack2("LATE 100"), files=EXAMPLES)
    began = sim.now_ms
    sim.play("jack2", "90 3C 40")
    sim.play("jack2", "80 3C 00", 30)
    sim.wait(300)
    assert [(time - began, message) for time, message in sim.timed()["cable2"]] == [
        (pytest.approx(101, abs=2), "90 3C 40"),
        (pytest.approx(131, abs=2), "80 3C 00"),
    ]


def test_the_example_with_objects(make_sim):
    sim = make_sim(settings=on_jack2("ACCENT 11"), files=EXAMPLES)
    assert sim.send("jack2", "92 3C 55 92 3C 00") == {"cable2": "B2 0B 55 92 3C 55 92 3C 00"}


def test_the_console_line_of_a_fault(make_sim):
    unchecked = EXAMPLES["pipes/double.py"].replace("< 128", "< 256")
    sim = make_sim(settings=on_jack2("DOUBLE up 10"), files={"pipes/double.py": unchecked})
    sim.send("jack2", "90 78 40")
    assert complaints(sim) == examples(read("write-a-pipe.md"), "text")[0].splitlines()


def test_the_page_names_all_that_a_pipe_can_use(make_sim):
    lister = plugin("pass", setup="import klik.pipe; print('names:', *dir(klik.pipe) + dir(context))")
    sim = make_sim(settings=on_jack2("LISTER"), files={"pipes/lister.py": lister})
    names = set(re.search("names: (.*)", sim.console())[1].split()) - {"TYPE_CHECKING", "KIND_NAMES"}
    assert {"NOTES", "later"} < names
    page = read("pipe-api.md")
    assert [name for name in names if name[0] != "_" and not re.search(rf"`{name}\b", page)] == []


def test_the_settings_for_the_stage(make_sim):
    sim = make_sim(settings=examples(read("stage.md"), "toml")[0])
    with pytest.raises(KlikError, match="read-only"):
        sim.save("notes.txt", "set list")
    sim.plug_usb(False)
    sim.play("jack1", command(6, 0))
    sim.wait(500)
    heard = sim.messages()
    assert heard["jack1"] == heard["jack2"] == [command(6, 0).strip()]
    assert heard["jack3"][:2] == ["FA", "F8"]
    assert sim.board.starts == 1


def test_the_arpeggio_with_no_computer(make_sim):
    sim = make_sim(settings=examples(read("stage.md"), "toml")[1])
    sim.plug_usb(False)
    sim.play("jack1", "90 3C 40 90 40 40")
    sim.wait(1000)
    note_ons = [message for message in sim.messages()["jack2"] if message.startswith("90")]
    assert note_ons[:3] == ["90 3C 40", "90 40 40", "90 3C 40"]


def test_the_controls(make_sim):
    sim = make_sim(settings=examples(read("live.md"), "toml")[1])
    assert sim.send("jack1", "B0 14 7F 90 3C 40 80 3C 00") == {"jack1": "90 48 40 80 48 00"}
    sim.switch("GP14", True)
    sim.play("jack1", "90 3E 40 80 3E 00")
    sim.wait(1000)
    assert sum(message.startswith("90 4A") for message in sim.messages()["jack1"]) == 4
