"""A file in pipes/ is a pipe. One that goes wrong is named once, and the rest plays on."""

import pytest

from helpers.patching import JACK, Synths, add_pipe, attach, command, complaints, on_jack2, plugin, toml

ADD = plugin("send(status, first + values[0], second)", parameters="Number('by', 1, 12, default=5),")
PASS = "send(status, first, second)"
NOTE, RAISED = "90 3C 40 80 3C 00", {"cable2": "90 3E 40 80 3E 00"}


def between_two_pipes(make_sim, source):
    return make_sim(
        settings=on_jack2("NOTECHG up 1", "MINE", "NOTECHG up 1"), files={"pipes/mine.py": source}
    )


@pytest.mark.parametrize(("pipe", "note"), [("ADD 2", "3E"), ("add", "41"), ("ADD raw 0C 00 00 00", "48")])
def test_in_the_file(make_sim, pipe, note):
    sim = make_sim(settings=on_jack2(pipe), files={"pipes/add.py": ADD})
    assert sim.send("jack2", "90 3C 40 B0 01 02") == {"cable2": f"90 {note} 40 B0 01 02"}
    assert complaints(sim) == []


def test_its_parameters_are_checked_from_its_declarations(make_sim):
    (line,) = complaints(make_sim(settings=on_jack2("ADD 13"), files={"pipes/add.py": ADD}))
    assert "line 4" in line
    assert "by" in line
    assert "1 to 12" in line


def test_copied_onto_a_running_board_and_set_by_sysex(sim):
    sim.save("pipes/add.py", ADD)
    sim.send("cable1", add_pipe(1, 0x40, 13) + add_pipe(1, 0x40, 2) + attach(JACK, 2, 1))
    assert sim.send("jack2", NOTE) == RAISED
    assert "11 01 01 01 00 40 02 00 00 00" in sim.send("cable1", command(5, 0x11, 1, 1, 0))["cable1"]


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("ADD.PY", ADD.encode()),
        ("add.py", ADD.replace("\n", "\r\n").encode("utf-8-sig")),
        ("add.py", ADD.encode("utf-16")),
    ],
    ids=["capitals", "BOM and CRLF", "UTF-16"],
)
def test_files_as_editors_save_them(make_sim, name, data):
    assert make_sim(settings=on_jack2("ADD 2"), files={"pipes/" + name: data}).send("jack2", NOTE) == RAISED


def test_other_files_in_the_folder_are_ignored(make_sim):
    clutter = dict.fromkeys(("._add.py", "._notechg.py", ".DS_Store", "add.py.bak", "_x.py"), b"\0\5\x16\7")
    files = {"pipes/" + name: data for name, data in {**clutter, "add.py": ADD}.items()}
    sim = make_sim(settings=on_jack2("ADD 2"), files=files)
    assert sim.send("jack2", NOTE) == RAISED
    assert complaints(sim) == []


FAULTS = {
    "syntax": (plugin("send(status first)"), "line 9", "SyntaxError"),
    "import": ("import klik.pipe\nimport nothing\n", "line 2", "nothing"),
    "empty": ("", "line 1", "ID"),
    "binary": (b"\0\5\x16\7\xff", "", "Error"),
    "exits on import": ("import sys\nsys.exit()\n", "line 2", "SystemExit"),
    "ID of a factory pipe": (plugin(PASS, pipe_id=1), "line 2", "NOTECHG"),
    "ID too high": (plugin(PASS, pipe_id=0x7F), "line 2", "0x40 to 0x7E"),
    "ID is text": (plugin(PASS, pipe_id="'x'"), "line 2", "0x40 to 0x7E"),
    "HANDLES is text": (plugin(PASS, handles="'notes'"), "line 3", "HANDLES"),
    "sysex by send": (plugin("send(0xF0, 67, 16)"), "line 9", "context.send_sysex()"),
    "a float": (plugin("send(status, first / 2, second)"), "line 9", "whole numbers"),
    "None for a byte": (plugin("send(status, first, None)"), "line 9", "three whole numbers"),
    "a byte too large": (plugin("send(status, first + 100, 1)"), "line 9", "from 0 to 127"),
    "a float for a timer": (
        plugin("wake(0.5)", setup="wake = context.timer(print)"),
        "line 9",
        "whole numbers",
    ),
    "context as a function": (plugin("context.later(5, status, 1, 1)"), "line 9", "inside build"),
    "two bytes handled": (plugin(PASS).replace("first, second):", "first):"), "", "two data bytes"),
    "no CONTEXT": (plugin(PASS).replace("CONTEXT = True", ""), "", "CONTEXT = True"),
    "no comma": (plugin(PASS, parameters="Number('a', default=0)"), "line 4", "tuple"),
    "range upside down": (plugin(PASS, parameters="Number('a', 9, 1, default=0),"), "line 4", "low above"),
    "no build": (plugin(PASS).replace("def build", "def make"), "", "build"),
    "build raises": (plugin(PASS, setup="1 / 0"), "line 7", "ZeroDivisionError"),
    "build returns nothing": (plugin(PASS, setup="return"), "", "function"),
    "raises": (plugin("{}[first]"), "line 9", "KeyError"),
    "raises after sending": (plugin("send(status, 1, 1)\n{}[first]"), "line 10", "KeyError"),
    "exits": (plugin("raise SystemExit"), "line 9", "SystemExit"),
    "runs out of memory": (plugin("raise MemoryError"), "line 9", "MemoryError"),
    "calls itself": (plugin("handle(status, first, second)"), "line 9", "recursion"),
    "note too high": (plugin("send(status, 128, second)"), "line 9", "not a MIDI message"),
    "negative velocity": (plugin("send(status, first, -1)"), "line 9", "not a MIDI message"),
    "no status": (plugin("send(0x3C, first, second)"), "line 9", "not a MIDI message"),
    "status too high": (plugin("send(0x190, first, second)"), "line 9", "not a MIDI message"),
    "starts a sysex": (plugin("send(0xF0, 0, 0)"), "line 9", "not a MIDI message"),
    "ends a sysex": (plugin("send(0xF7, 0, 0)"), "line 9", "not a MIDI message"),
    "a fraction": (plugin("send(status, first, second / 2)"), "line 9", "TypeError"),
    "too few bytes": (plugin("send(status, first)"), "line 9", "TypeError"),
    "not MIDI later": (plugin("later(5, status, 300, 1)", setup="later = context.later()"), "line 9", "MIDI"),
    "into the past": (plugin("later(-1, status, 3, 1)", setup="later = context.later()"), "line 9", "ms"),
    "no such port": (plugin(PASS, setup="context.copy_to('socket1')"), "line 7", "socket1"),
    "no such slot": (plugin(PASS, setup="context.call_slot(9, send)"), "line 7", "9"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_faulty_pipe_is_named_once_and_bypassed(make_sim, fault):
    source, line, cause = FAULTS[fault]
    sim = between_two_pipes(make_sim, source)
    for _ in range(2):
        assert sim.send(jack2=NOTE, jack3="C0 01") == {**RAISED, "cable3": "C0 01"}
    (said,) = complaints(sim)
    assert [words for words in ("MINE", "pipes/mine.py", line, cause) if words not in said] == []


def test_a_pipe_that_fails_in_two_slots_is_named_once(make_sim):
    settings = on_jack2("MINE", jack3={"slot": 2}, slot2=["MINE"])
    sim = make_sim(settings=settings, files={"pipes/mine.py": plugin("1 / 0")})
    assert sim.send(jack2=NOTE, jack3=NOTE) == {"cable2": NOTE, "cable3": NOTE}
    assert len(complaints(sim)) == 1


def test_of_two_pipes_with_one_id_the_first_by_name_works(make_sim):
    sim = make_sim(settings=on_jack2("ADD 2", "TWIN 1"), files={"pipes/add.py": ADD, "pipes/twin.py": ADD})
    assert sim.send("jack2", NOTE) == RAISED
    (said,) = complaints(sim)
    assert "pipes/twin.py line 2" in said
    assert "ADD" in said


@pytest.mark.parametrize("sending", ["send(", "later(0, "])
def test_notes_of_a_pipe_that_fails_midway_are_released(make_sim, sending):
    body = f"assert second\n{sending}status, first + 7, second)"
    sim, synths = between_two_pipes(make_sim, plugin(body, setup="later = context.later()")), Synths()
    sim.play("jack2", "90 3C 40 90 3D 40")
    sim.play("jack2", "80 3C 00 80 3D 00", 50)
    sim.wait(300)
    assert not synths.hear(sim.messages())
    assert synths.presses == 2
    (said,) = complaints(sim)
    assert "pipes/mine.py line 9" in said


def test_a_mended_pipe_works_as_soon_as_it_is_saved(make_sim):
    sim = between_two_pipes(make_sim, plugin("1 / 0"))
    sim.send("jack2", NOTE)
    sim.save("pipes/mine.py", ADD)
    assert sim.send("jack2", "90 3C 40") == {"cable2": "90 43 40"}


def test_a_missing_pipe_in_the_file_is_named_and_works_when_it_is_back(make_sim):
    sim = make_sim(settings=on_jack2("ADD 1", "NOTECHG up 2"))
    (said,) = complaints(sim)
    assert "line 4" in said
    assert "ADD" in said
    assert sim.send("jack2", NOTE) == RAISED
    sim.save("pipes/add.py", ADD)
    assert sim.send("jack2", "90 3C 40") == {"cable2": "90 3F 40"}


def test_a_missing_pipe_in_the_saved_settings_outlives_edits_and_power_cuts(make_sim):
    sim = make_sim(files={"pipes/add.py": ADD})
    sim.send("cable1", add_pipe(1, 0x40, 1) + attach(JACK, 2, 1))
    sim.board.save("pipes/add.py", None)
    sim.settle()
    sim.send("cable1", add_pipe(1, 1, 0, 2) + command(6, 6))
    sim.power_cycle()
    assert sim.send("jack2", NOTE) == RAISED
    sim.save("pipes/add.py", ADD)
    assert sim.send("jack2", "90 3C 40") == {"cable2": "90 3F 40"}


def test_saved_values_that_a_new_version_refuses_leave_that_pipe_out(make_sim):
    sim = make_sim(files={"pipes/add.py": ADD})
    sim.send("cable1", add_pipe(1, 0x40, 12) + add_pipe(1, 1, 0, 2) + attach(JACK, 2, 1))
    sim.save("pipes/add.py", ADD.replace("1, 12", "1, 11"))
    assert sim.send("jack2", NOTE) == RAISED
    assert "1 to 11" in sim.console()


def test_a_bypassed_pipe_keeps_its_place(make_sim):
    sim = make_sim(settings=toml(jack2={"slot": 1}, slot1=["bypass NOTECHG up 7", "NOTECHG up 2"]))
    assert sim.send("jack2", NOTE) == RAISED
    sim.send("cable1", command(0x11, 1, 5, 1, 0, 0) + command(0x11, 1, 5, 1, 1, 1))
    assert sim.send("jack2", "90 3C 40") == {"cable2": "90 43 40"}
