"""`klik sim --ports`, with a real JACK client on its ports and a pseudo-terminal as the user's."""

import os
import select
import signal
import subprocess

import pytest

from helpers.bench import KLIK
from helpers.jack import PATIENCE_S, wait_until

termios = pytest.importorskip("termios", reason="Windows has no pseudo-terminals")

PRESS, RELEASE, DUMP = b"\x92\x3c\x40", b"\x82\x3c\x00", b"\xf0" + bytes(range(128)) * 8 + b"\xf7"


class Live:
    def __init__(self):
        self.keyboard, self.terminal = os.openpty()
        self.modes = termios.tcgetattr(self.terminal)
        streams = dict.fromkeys(("stdin", "stdout", "stderr"), self.terminal)
        self.process = subprocess.Popen([KLIK, "sim", "--ports", "--backend", "jack"], **streams)
        self._shown = b""

    def shows(self, text):
        while select.select([self.keyboard], [], [], 0)[0]:
            self._shown += os.read(self.keyboard, 4096)
        return text.lower() in self._shown.decode().lower()


@pytest.fixture
def live(jack_server):
    live = Live()
    try:
        wait_until(lambda: live.shows("Press Enter"), "the simulator")
        yield live
    finally:
        live.process.terminate()
        live.process.wait(PATIENCE_S)
        os.close(live.keyboard)
        os.close(live.terminal)


def test_ports_carry_both_ways_and_ctrl_c_releases_and_restores_the_terminal(live, jack_client):
    jack, cable = jack_client("CircuitKlik jack4"), jack_client("CircuitKlik cable4")
    jack.send(DUMP, PRESS)
    cable.send(DUMP, PRESS)
    assert jack.receive(2) == cable.receive(2) == [DUMP, PRESS]
    live.process.send_signal(signal.SIGINT)
    assert jack.receive(1) == cable.receive(1) == [RELEASE]
    assert live.process.wait(PATIENCE_S) == 0
    assert termios.tcgetattr(live.terminal) == live.modes


def test_enter_opens_the_menu(live):
    assert not live.shows("factory")
    os.write(live.keyboard, b"\r")
    wait_until(lambda: live.shows("factory"), "the menu")


def test_the_bootloader_ends_it(live):
    os.write(live.keyboard, b"\rz\ry\r")
    wait_until(lambda: live.shows("has no bootloader"), "the last line")
    assert live.process.wait(PATIENCE_S) == 0
