"""`klik dump`, `restore` and `monitor` on a JACK server, with `klik sim --ports` as the device."""

import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from circuitklik.board import circuitpy
from helpers.command_line import klik
from helpers.jack import PATIENCE_S, JackClient

KLIK = Path(sys.executable).with_name("klik")
JACK = ("--backend", "jack")
DEVICE_COMMANDS = [("dump", "backup.syx"), ("restore", "split.toml"), ("monitor",)]
SPLIT = '[jack1]\nto = ["jack2"]\nslot = 1\n[slot1]\npipes = ["NOTECHG up 12"]\n'


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(circuitpy, "_MOUNT_POINTS", [])
    Path("split.toml").write_text(SPLIT)


@contextmanager
def running(*arguments, until):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen([KLIK, *arguments, *JACK], text=True, **pipes) as process:
        try:
            assert any(until in line for line in process.stdout)
            yield process
        finally:
            process.terminate()


def test_restore_monitor_and_dump(jack_client):
    with running("sim", "--ports", until="Press Enter"):
        assert klik("restore", "split.toml", *JACK).code == 0
        with running("monitor", until="Listening") as monitor:
            jack_client("CircuitKlik jack1").send(b"\xf8", b"\x90\x3c\x40", b"\xf0\x43\xf7")
            assert monitor.stdout.readline().endswith(" s  jack2    ch 1 note on C5 velocity 64\n")
            assert monitor.stdout.readline().endswith(" s  jack2    sysex of 3 bytes: F0 43 F7\n")
            monitor.send_signal(signal.SIGINT)
            assert (monitor.wait(PATIENCE_S), monitor.stdout.read()) == (0, "")
        assert klik("dump", "backup.toml", *JACK).code == 0
    assert klik("check", "backup.toml").out.replace("backup", "split") == klik("check", "split.toml").out


def test_the_monitor_shows_any_port_with_its_timing_until_it_goes(jack_server):
    keys = JackClient("Keys", virtual=True)
    with running("monitor", "--port", "keys", "--timing", until="Listening") as monitor:
        keys.send(b"\xf8")
        assert monitor.stdout.readline().endswith(":Keys clock\n")
        keys.close()
        assert monitor.wait(PATIENCE_S) == 1
        assert monitor.stdout.read().startswith("klik: The device's MIDI ports have gone")


@pytest.mark.parametrize("command", DEVICE_COMMANDS, ids=lambda command: command[0])
class TestFailures:
    def test_no_board(self, jack_server, command):
        assert "No MIDI port is named 'CircuitKlik': plug the device in" in klik(*command, *JACK).failure

    def test_two_boards(self, jack_client, command):
        for name in "CircuitKlik A", "CircuitKlik B":
            jack_client(name, virtual=True)
        failure = klik(*command, *JACK).failure
        assert all(part in failure for part in ("Several", "CircuitKlik A", "CircuitKlik B", "--port"))

    def test_no_server(self, monkeypatch, command):
        pytest.importorskip("rtmidi", reason="python-rtmidi cannot load", exc_type=ImportError)
        monkeypatch.setenv("JACK_DEFAULT_SERVER", "klik-tests-none")
        assert "jack" in klik(*command, *JACK).failure.lower()

    def test_no_rtmidi(self, monkeypatch, command):
        monkeypatch.setitem(sys.modules, "rtmidi", None)
        assert "python-rtmidi cannot load" in klik(*command).failure
