import contextlib
import queue
import threading
import time
from pathlib import Path

import pytest

from circuitklik.editor.model.pipe_form import new_pipe
from circuitklik.editor.model.slots import files_to_play
from circuitklik.editor.trial import midi_input
from circuitklik.editor.trial.monitor import CLOCK, CONTROLLERS, line_for
from circuitklik.editor.trial.player import Player
from circuitklik.editor.trial.trial import Trial, own_files
from circuitklik.midi.backend import BackendName
from circuitklik.midi.messages import Splitter
from circuitklik.midi.scores import Event
from circuitklik.midi.system_ports import SystemPorts

C4 = bytes.fromhex("90 3C 40")
SCENES = '[scenes]\nnext = "GP15"\n[scene2.jack1]\nto = ["jack3"]\n'


def slot(*pipes):
    return f"[jack1]\nslot = 1\n[slot1]\npipes = {list(pipes)}\n"


def lines(passages, hidden=CLOCK):
    return [line[1:] for passage in passages if (line := line_for(passage, hidden))]


def heard(trial, message=C4, **options):
    trial.play("jack1", message)
    trial.simulator.wait(1000)
    return lines(trial.take_passages(), **options)


def test_the_monitor_names_what_enters_and_leaves_each_pipe_and_port():
    trial = Trial({"settings.toml": slot("NOTERNG C4 C5", "NOTECHG up 2", "CHORD octave").encode()})
    assert heard(trial) == [
        ("jack1 in", "ch 1 note on C4 velocity 64"),
        ("NOTERNG", "ch 1 note on C4 velocity 64 (unchanged)"),
        ("NOTECHG", "ch 1 note on C4 velocity 64\n→ ch 1 note on D4 velocity 64"),
        ("CHORD", "ch 1 note on D4 velocity 64\n→ ch 1 note on D4 velocity 64, ch 1 note on D5 velocity 64"),
        ("cable1 out", "ch 1 note on D4 velocity 64"),
        ("cable1 out", "ch 1 note on D5 velocity 64"),
    ]
    assert heard(trial, bytes.fromhex("90 30 40"))[1:] == [
        ("NOTERNG", "ch 1 note on C3 velocity 64\n→ nothing")
    ]
    assert heard(trial, b"\xf8") == heard(trial, bytes.fromhex("B3 01 02"), hidden=CONTROLLERS) == []
    assert heard(trial, b"\xf8", hidden=CONTROLLERS) == [("jack1 in", "clock"), ("cable1 out", "clock")]


def test_watching_changes_nothing_that_a_pipe_sends_unless_it_plays_by_chance(make_draft, make_sim):
    catalog = make_draft().catalog
    played = bytes.fromhex("FA 90 3C 40 F8 B0 01 20 C0 05 D0 10 E0 00 50 F0 7D 01 F7 F8 80 3C 40")
    for name in (name for name in catalog.names() if "random" not in Path(catalog.path_of(name)).read_text()):
        settings = slot(new_pipe(catalog.load(name)))
        trial, plain = Trial({"settings.toml": settings.encode()}), make_sim(settings=settings)
        for simulator in (trial.simulator, plain):
            simulator.play("jack1", played)
            simulator.wait(400)
        watched = [each.left[0] for each in trial.take_passages() if each.place == "cable1"]
        assert (name, watched) == (name, Splitter().split(plain.take_bytes().get("cable1", b"")))
        trial.simulator.close()


def test_scenes_are_chosen_directly_or_by_their_footswitch():
    trial = Trial({"settings.toml": SCENES.encode()})
    trial.choose_scene(2)
    assert (trial.scene, heard(trial)[-1][0]) == (2, "jack3 out")
    trial.press("GP15")
    assert (trial.scene, heard(trial)[-1][0]) == (1, "cable1 out")


OWN = """
from klik.pipe import NOTES, File
from helper import BY
ID = 0x70
HANDLES = NOTES
PARAMETERS = (File("file", ".txt"),)
def build(send, path):
    by = BY + int(open(path).read())
    return lambda status, note, velocity: send(status, note + by, velocity // (note - 61) ** 2)
"""


@pytest.fixture
def playing():
    def start(files):
        made.append(player := Player(files))
        threading.Thread(target=player.run, daemon=True).start()
        reports = queue.SimpleQueue()
        player.listeners.append(reports.put)

        def next_line(place):
            while True:
                report = reports.get(timeout=20)
                for at, text in [*lines(report.passages), *(("board", remark) for remark in report.remarks)]:
                    if at == place:
                        return text

        return player, next_line

    made = []
    yield start
    made[0].close()


def test_the_player_plays_a_users_pipe_with_its_files_and_passes_on_its_failure(make_draft, drive, playing):
    (drive / "helper.py").write_text("BY = 10")
    (drive / "More.txt").write_text("2")
    draft = make_draft(slot("OWN more.txt"), own=OWN)
    player, next_line = playing(own_files(drive))
    player.load(files_to_play(draft))
    player.play("jack1", C4)
    assert next_line("cable1 out") == "ch 1 note on C5 velocity 64"
    player.play("jack1", bytes.fromhex("90 3D 40"))
    assert next_line("board").startswith("OWN is bypassed: pipes/own.py line 9: ZeroDivisionError")


def test_a_pipe_that_hangs_is_named_and_the_trial_plays_on():
    hangs = "ID = 0x70\nHANDLES = 7\ndef build(send):\n  def spin(*_):\n    while True: pass\n  return spin"
    player, said = Player({"pipes/own.py": hangs.encode()}), []

    passed = ("cable1 out", "ch 1 note on C4 velocity 64")

    def listen(report):
        said.extend(report.remarks + lines(report.passages))
        if passed in said:
            player.close()
        elif "are off" in " ".join(report.remarks):
            player.play("jack1", C4)

    player.listeners.append(listen)
    player.load({"settings.toml": slot("OWN").encode()})
    player.play("jack1", C4)
    give_up = threading.Timer(30, player.close)
    give_up.start()
    player.run()
    give_up.cancel()
    assert passed in said


def test_a_real_midi_input_plays(playing, jack_client, monkeypatch):
    monkeypatch.setattr(midi_input, "SystemPorts", lambda: SystemPorts(BackendName.JACK))
    keyboard = jack_client("Stage piano", virtual=True)
    player, next_line = playing({})
    player.load({"settings.toml": slot("NOTECHG up 2").encode()})
    with contextlib.closing(midi_input.MidiInput()) as port:
        (name,) = (name for name in port.names() if "Stage piano" in name)
        port.listen(name, lambda message: player.play("jack1", message))
        time.sleep(0.2)  # JACK connects in a later cycle
        keyboard.send(C4)
        assert next_line("cable1 out") == "ch 1 note on D4 velocity 64"


def test_a_file_plays_in_the_scene_that_was_chosen_before_an_edit(playing):
    player, next_line = playing({})
    player.load({"settings.toml": SCENES.encode()})
    player.choose_scene(2)
    player.play("jack1", C4)
    next_line("jack3 out")
    player.load({"settings.toml": SCENES.replace("jack3", "jack4").encode()})
    player.play_score("jack1", [Event(30, bytes.fromhex("C0 05"))])
    assert next_line("jack4 out") == "ch 1 program 6"
