"""The line protocol of `klik sim --stdio`."""

import json
import subprocess

import pytest

from circuitklik.sim.modes.protocol import answer
from helpers.bench import KLIK

PRESS, RELEASE = "90 3C 40", "80 3C 00"
TO_JACK2 = "[jack1]\nto = ['jack2']\n"


def ask(sim, **request):
    return answer(sim, json.dumps(request))


def stdio(lines, *arguments):
    command = [KLIK, "sim", "--stdio", *arguments]
    done = subprocess.run(command, input=b"\n".join(lines), capture_output=True, timeout=120)
    assert (done.returncode, done.stderr) == (0, b"")
    return [json.loads(line) for line in done.stdout.splitlines()]


def test_each_line_gets_one_answer_and_the_drive_is_never_changed(tmp_path):
    (tmp_path / "settings.toml").write_text(TO_JACK2)
    play = b'{"to": "jack1", "send": "C0 01"}'
    save = b'{"file": "settings.toml", "text": ""}'
    answers = stdio([play, b"\xff", b"", save, play, b'{"power": "factory"}', play], "--drive", tmp_path)
    to_jack2, to_cable1 = {"jack2": "C0 01"}, {"cable1": "C0 01"}
    assert [each.get("out") for each in answers] == [to_jack2, None, None, {}, to_cable1, {}, to_jack2]
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("settings.toml", TO_JACK2)]


def test_an_answer_holds_only_what_is_new(sim):
    assert ask(sim, to="jack2", send="90 3c40")["out"] == {"cable2": PRESS}
    assert ask(sim, wait_ms=0.5) == {"out": {}, "console": ""}


def test_a_send_runs_until_a_slow_output_has_ended(sim):
    dump = "F0" + " 55" * 2000 + " F7"
    assert ask(sim, to="cable3", send=dump)["out"] == {"jack3": dump}


def test_with_a_clock_running_a_send_lasts_20_ms_more(make_sim):
    sim = make_sim(settings="[clock1]\nrun = true\nbpm = 300\n[virtual1]\nto = ['jack4']\n")
    before = sim.now_ms
    assert ask(sim, to="jack2", send=PRESS)["out"]["cable2"] == PRESS
    assert 20 <= sim.now_ms - before < 25


def test_the_bridge_and_the_host_come_and_go(sim):
    ask(sim, bridge=False)
    assert ask(sim, to="jack2", send="C0 01")["out"] == {"cable1": "C0 01"}
    ask(sim, bridge=True)
    ask(sim, usb=False)
    assert ask(sim, to="jack2", send="C0 02")["out"] == {}
    ask(sim, usb=True)
    assert ask(sim, to="jack2", send="C0 03")["out"] == {"cable2": "C0 03"}


def test_a_power_cut_gives_no_warning_and_keeps_the_drive(sim):
    ask(sim, file="settings.toml", text=TO_JACK2)
    ask(sim, to="jack1", send=PRESS)
    assert ask(sim, power="cycle")["out"] == {}
    assert ask(sim, to="jack1", send=RELEASE)["out"] == {"jack2": RELEASE}


def test_factory_blanks_the_flash_and_connects_all(sim):
    ask(sim, to="cable1", send="F0 77 77 78 0F 01 01 01 00 03 F7 F0 77 77 78 06 06 F7")
    ask(sim, power="cycle")
    assert ask(sim, to="jack2", send="C0 01")["out"] == {"cable4": "C0 01"}
    ask(sim, bridge=False)
    ask(sim, usb=False)
    ask(sim, power="factory")
    assert ask(sim, to="jack2", send="C0 01")["out"] == {"cable2": "C0 01"}


def test_the_console_shows_what_typing_causes(sim):
    assert "KeyboardInterrupt" in ask(sim, console="\x03")["console"]


def test_idle_time_is_skipped(sim, monkeypatch):
    passes, chip = [], sim.board.chip
    begin_pass = chip.begin_pass
    monkeypatch.setattr(chip, "begin_pass", lambda: passes.append(None) or begin_pass())
    before = sim.now_ms
    ask(sim, wait_ms=30_000)
    assert sim.now_ms - before == pytest.approx(30_000)
    assert 0 < len(passes) < 10_000  # of the 187,500 that fit


BAD_REQUESTS = [
    ("", "not JSON"),
    ("[" * 100_000, "not JSON"),
    ("[1]", "a request is a JSON object"),
    ("{}", "no request has the keys"),
    ('{"to": "jack1"}', "no request has the keys"),
    ('{"usb": false, "wait_ms": 1}', "no request has the keys"),
    ('{"to": "jack5", "send": "F8"}', "there is no port 'jack5'"),
    ('{"to": "virtual1", "send": "F8"}', "there is no port"),
    ('{"to": "jack1", "send": "90 3C 4"}', "bytes in hex"),
    ('{"to": "jack1", "send": [144]}', "must be a string"),
    ('{"wait_ms": -1}', "from 0 to"),
    ('{"wait_ms": NaN}', "from 0 to"),
    ('{"wait_ms": 1e99}', "from 0 to"),
    ('{"wait_ms": true}', "must be a number"),
    ('{"console": null}', "must be a string"),
    ('{"usb": 0}', "true or false"),
    ('{"file": "../x", "text": ""}', "not a path on the drive"),
    ('{"file": "pipes", "text": ""}', "a folder and a file"),
    (json.dumps({"file": "x", "text": "x" * 2**21}), "larger than a Pico's drive"),
    ('{"power": "up"}', '"power" must be'),
    ('{"power": "off", "board": 2}', "there is no board 2"),
    ('{"power": "factory", "board": 1}', 'takes no "board"'),
]


def test_a_bad_request_gets_an_error_and_changes_nothing(sim):
    before = sim.now_ms
    for line, complaint in BAD_REQUESTS:
        reply = answer(sim, line)
        assert list(reply) == ["error"], line[:80]
        assert complaint in reply["error"]
    assert sim.now_ms == before
    assert ask(sim, to="jack2", send=PRESS)["out"] == {"cable2": PRESS}


@pytest.mark.parametrize("wait_ms", [0, 13, 29, 41])
def test_a_pipes_error_is_in_the_answer_to_the_request_that_caused_it(make_sim, wait_ms):
    pipe = "from klik.pipe import NOTES\nID = 0x50\nHANDLES = NOTES\ndef build(send): return lambda *_: 1 / 0"
    sim = make_sim(settings="[jack1]\nslot = 1\n[slot1]\npipes = ['BAD']", files={"pipes/bad.py": pipe})
    assert "Error" not in ask(sim, wait_ms=wait_ms)["console"]
    assert "ZeroDivisionError" in ask(sim, to="jack1", send=PRESS)["console"]


def test_a_switch_is_closed_and_opened(make_sim):
    script = """if True:
        import board, keypad
        keys = keypad.Keys([board.GP15], value_when_pressed=False)
        while True:
            if event := keys.events.get():
                print(event.pressed)
    """
    sim = make_sim(files={"code.py": script}, bridge=False)
    answers = [ask(sim, pin="GP15", closed=closed)["console"] for closed in (True, True, False)]
    assert answers == ["True\r\n", "", "False\r\n"]
    assert "no pin 'GP99'" in ask(sim, pin="GP99", closed=True)["error"]
    assert "true or false" in ask(sim, pin="GP15", closed=1)["error"]


def test_with_no_bridge_the_cables_fold_onto_the_first():
    [reply] = stdio([b'{"to": "jack2", "send": "C0 01"}'], "--no-bridge")
    assert reply["out"] == {"cable1": "C0 01"}


@pytest.mark.parametrize(("options", "name"), [((), "pico2"), (("--board", "pico"), "pico")])
def test_the_board_can_be_chosen(tmp_path, options, name):
    (tmp_path / "code.py").write_text("import board; print(board.board_id)")
    [reply] = stdio([b'{"wait_ms": 0}'], "--drive", tmp_path, *options)
    assert reply["console"].split()[0] == f"raspberry_pi_{name}"
