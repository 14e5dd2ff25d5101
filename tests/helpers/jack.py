"""A JACK server with the dummy driver, and a client that shares no code with ours.

pyproject.toml loads this as a plugin, so any test can ask for `jack_server` or `jack_client`.
"""

import os
import shutil
import subprocess
import time
from contextlib import contextmanager

import pytest

PATIENCE_S = 20
# Synchronous, so that a busy machine delays a cycle and does not lose it.
_JACKD = ["jackd", "--no-realtime", "--sync", "--timeout", "5000"]
_DUMMY = ["-d", "dummy", "--period", "256"]


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests that share a server would see each other's ports, so one worker runs them all in turn."""
    for item in items:
        if "jack_server" in item.fixturenames:
            item.add_marker(pytest.mark.xdist_group("jack"))


def wait_until(condition, what):
    deadline = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < deadline, f"waited in vain for {what}"
        time.sleep(0.01)
    return result


def _tool(*command):
    environment = os.environ | {"JACK_NO_START_SERVER": "1"}
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=PATIENCE_S)


@contextmanager
def running_jack():
    """Start a server of our own, and make it the default for this process and its children."""
    if not shutil.which("jackd"):
        pytest.skip("JACK is not installed (Debian: jackd2)")
    pytest.importorskip("rtmidi", reason="python-rtmidi cannot load", exc_type=ImportError)
    name = f"klik-{os.getpid()}-{time.monotonic_ns() % 10**6}"
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("JACK_DEFAULT_SERVER", name)
        patch.setenv("JACK_NO_AUDIO_RESERVATION", "1")
        command = [*_JACKD, "--name", name, *_DUMMY]
        server = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        try:
            wait_until(lambda: server.poll() is not None or _tool("jack_lsp").stdout, "jackd to start")
            if server.poll() is not None:
                pytest.skip("jackd cannot start here")
            yield server
        finally:
            server.terminate()
            server.wait()


@pytest.fixture(scope="module")
def jack_server():
    """The server that KLIK_TEST_JACK names, or else one of our own."""
    if name := os.environ.get("KLIK_TEST_JACK"):
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("JACK_DEFAULT_SERVER", name)
            yield
    else:
        with running_jack():
            yield


@pytest.fixture
def jack_client(jack_server):
    """Makes `JackClient`s, and closes them after the test."""
    clients = []

    def connect(name, virtual=False):
        clients.append(JackClient(name, virtual))
        return clients[-1]

    yield connect
    for client in clients:
        client.close()


class JackClient:
    """Joins both directions of the port whose name ends in `name`, once it is there; or is such a port."""

    def __init__(self, name, virtual=False):
        import rtmidi

        self._in = rtmidi.MidiIn(rtmidi.API_UNIX_JACK, "tester", 65536)
        self._out = rtmidi.MidiOut(rtmidi.API_UNIX_JACK, "tester")
        self._in.ignore_types(False, False, False)
        self._heard = []
        for end in self._in, self._out:
            if virtual:
                end.open_virtual_port(name)
            else:
                end.open_port(wait_until(lambda end=end: self._find(end, name), f"the port {name}")[0])
        time.sleep(0.05)  # a new connection carries nothing until the next cycle

    @staticmethod
    def _find(end, name):
        return [index for index, each in enumerate(end.get_ports()) if each.endswith(name)]

    def send(self, *messages):
        for message in messages:
            self._out.send_message(message[:8000])
            for at in range(8000, len(message), 3):
                self._out.send_message(message[at : at + 3])
                if at % 300 < 3:
                    time.sleep(0.002)  # one cycle holds only so many events

    def receive(self, count):
        """The next `count` messages."""
        wait_until(lambda: len(self._collect()) >= count, f"{count} messages")
        messages, self._heard = self._heard[:count], self._heard[count:]
        return messages

    def receive_all(self):
        """The messages that have come so far."""
        return self.receive(len(self._collect()))

    def close(self):
        self._in.close_port()
        self._out.close_port()
        time.sleep(0.05)  # `delete` frees a ring that a cycle under way may still read
        self._in.delete()
        self._out.delete()

    def _collect(self):
        while event := self._in.get_message():
            self._heard.append(bytes(event[0]))
        return self._heard
