"""The examples in the manual, run straight from their pages."""

import json
import re

import pytest

from circuitklik.errors import KlikError
from helpers.patching import PIPES, command, complaints, on_jack2, plugin

DOCS = PIPES.parent / "docs"
PAGE = (DOCS / "write-a-pipe.md").read_text("utf-8")
EXAMPLES = dict(re.findall(r"`(pipes/\w+\.py)`[^`]*?:\n\n```python\n(.*?)```", PAGE, re.DOTALL))


def block(language, page=PAGE):
    return re.search(f"```{language}\n(.*?)```", page, re.DOTALL)[1]


def test_the_first_example_does_what_the_page_says(make_sim):
    request, answer = map(json.loads, re.findall(r"{.*}", block("console")))
    sim = make_sim(settings=block("toml"), files=EXAMPLES, bridge="--no-bridge" not in block("console"))
    assert sim.send(request["to"], request["send"]) == answer["out"]
    assert len(EXAMPLES) == PAGE.count("```python")
    assert complaints(sim) == []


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
    assert complaints(sim) == block("text").splitlines()


def test_the_page_names_all_that_a_pipe_can_use(make_sim):
    lister = plugin("pass", setup="import klik.pipe; print('names:', *dir(klik.pipe) + dir(context))")
    sim = make_sim(settings=on_jack2("LISTER"), files={"pipes/lister.py": lister})
    names = set(re.search("names: (.*)", sim.console())[1].split()) - {"TYPE_CHECKING", "KIND_NAMES"}
    assert {"NOTES", "later"} < names
    assert [name for name in names if name[0] != "_" and not re.search(rf"`{name}\b", PAGE)] == []


def test_the_settings_for_the_stage(make_sim):
    sim = make_sim(settings=block("toml", (DOCS / "stage.md").read_text("utf-8")))
    sim.plug_usb(False)
    with pytest.raises(KlikError, match="read-only"):
        sim.save("notes.txt", "set list")
    sim.play("jack1", command(6, 0))
    sim.wait(500)
    heard = sim.messages()
    assert heard["jack1"] == heard["jack2"] == [command(6, 0).strip()]
    assert heard["jack3"][:2] == ["FA", "F8"]
    assert sim.board.starts == 1
