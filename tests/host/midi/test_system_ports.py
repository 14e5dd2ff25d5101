import subprocess
import sys

import pytest

from circuitklik.errors import KlikError
from circuitklik.midi.backend import BackendName
from circuitklik.midi.system_ports import SystemPorts
from helpers.jack import wait_until

NOTE = b"\x90\x3c\x40"


def sysex(size):
    return b"\xf0" + bytes(at % 127 for at in range(size - 2)) + b"\xf7"


@pytest.fixture
def system(jack_server):
    with SystemPorts(BackendName.JACK) as system:
        yield system


def test_every_kind_of_message_passes_both_ways(system, jack_client):
    heard = []
    port = system.offer("Both ways", heard.append)
    client = jack_client("Both ways")
    messages = [NOTE, b"\xc0\x01", b"\xf1\x10", b"\xf2\x01\x02", b"\xf6", b"\xf8", b"\xfe", sysex(5)]
    client.send(*messages)
    port.send(b"".join(messages))
    assert client.receive(len(messages)) == messages
    wait_until(lambda: len(heard) == len(messages), "the messages")
    assert heard == messages


@pytest.mark.parametrize("size", [16_000, 16_001, 16_380, 70_000])
def test_sysex_beyond_the_backends_buffers_passes_whole(system, jack_client, size):
    heard = []
    port = system.offer("Long", heard.append)
    client = jack_client("Long")
    port.send(sysex(size) + NOTE)
    client.send(sysex(size))
    assert client.receive(2) == [sysex(size), NOTE]
    assert wait_until(lambda: heard, "the sysex") == [sysex(size)]


def test_closing_sends_what_waits(jack_client):
    with SystemPorts(BackendName.JACK) as system:
        port = system.offer("Last words", print)
        client = jack_client("Last words")
        port.send(NOTE * 5000)
    assert client.receive(5000) == [NOTE] * 5000


def test_loopback_ports_are_found_by_name(system, jack_client):
    jack_client("Box cable12 in", virtual=True)
    to_us, from_us = jack_client("Box cable1 in", virtual=True), jack_client("Box cable1 out", virtual=True)
    heard = []
    port = system.offer("Box cable1", heard.append, loopback=True)
    wait_until(lambda: to_us.send(NOTE) or heard, "a note")
    port.send(b"\xfa")
    assert from_us.receive(1) == [b"\xfa"]


def test_missing_loopback_ports_are_named_with_the_way_to_get_them(system):
    with pytest.raises(KlikError, match=r"'Box cable2 in' and 'Box cable2 out'.*loopMIDI"):
        system.offer("Box cable2", print, loopback=True)


def test_the_device_is_its_first_cable(system, jack_client):
    for name in "CircuitKlik cable10", "CircuitKlik jack1":
        jack_client(name, virtual=True)
    device = jack_client("CircuitKlik cable1", virtual=True)
    heard = []
    port = system.open_device(None, heard.append)
    wait_until(lambda: device.send(NOTE) or heard, "a note")
    port.send(b"\xfa")
    assert device.receive(1) == [b"\xfa"]


def test_no_device_and_two_devices_name_the_choices(system, jack_client):
    jack_client("Synth A", virtual=True)
    jack_client("Synth B", virtual=True)
    with pytest.raises(KlikError, match=r"No MIDI port is named 'CircuitKlik': plug .*Synth A.*--port"):
        system.open_device(None, print)
    with pytest.raises(KlikError, match=r"Several .*Synth A.*Synth B"):
        system.open_device("synth", print)
    assert system.open_device("synth b", print).name == "synth b"


def run_python(code):
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=60)
    return done.stdout, done.stderr


TRY = """
from circuitklik.errors import KlikError
from circuitklik.midi.system_ports import BackendName, SystemPorts
try:
    SystemPorts(BackendName.JACK)
except KlikError as error:
    print(error)
"""


def test_no_server_is_one_line(jack_server, monkeypatch):
    monkeypatch.setenv("JACK_DEFAULT_SERVER", "klik-never-started")
    assert run_python(TRY) == ("No MIDI backend answers: start a JACK server.\n", "")


def test_a_library_that_cannot_load_is_one_line():
    out, errors = run_python("import sys; sys.modules['rtmidi'] = None" + TRY)
    assert (out.startswith("python-rtmidi cannot load"), out.count("\n"), errors) == (True, 1, "")


def test_a_listener_reads_a_port_by_its_listed_name(system):
    heard = []
    port = system.offer("Watched", print)
    system.listen(next(name for name in system.names() if name.endswith("Watched")), heard.append)
    assert wait_until(lambda: port.send(NOTE) or heard, "the note")[0] == NOTE
