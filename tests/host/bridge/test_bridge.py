"""`klik bridge` between a real JACK client and the simulated board."""

import random
import subprocess
import sys

import mido
import pytest

from circuitklik.bridge import bridge as bridge_module
from circuitklik.bridge.boards import Board
from circuitklik.errors import KlikError
from circuitklik.midi.messages import Splitter
from circuitklik.midi.system_ports import BackendName, SystemPorts
from helpers.bench import KLIK, MIDI_FILES
from helpers.jack import running_jack

if sys.platform == "win32":
    pytest.skip("Windows has no pseudo-terminals", allow_module_level=True)

from helpers.pty_board import BridgeProcess, PtyBoard

PRESS, RELEASE, PEDAL_DOWN, PEDAL_UP = b"\x92\x3c\x40", b"\x82\x3c\x00", b"\xb2\x40\x7f", b"\xb2\x40\x00"


@pytest.fixture
def plug_in(make_sim, tmp_path):
    boards = []

    def plug_in(**options):
        boards.append(PtyBoard(make_sim(bridge=False, **options), tmp_path / f"tty{len(boards)}"))
        return boards[-1]

    yield plug_in
    for board in boards:
        board.unplug()


@pytest.fixture
def connect(jack_server):
    bridges = []

    def connect(board, *arguments):
        bridges.append(bridge := BridgeProcess("--port", board.path, *arguments))
        board.run_until(lambda: "\n" in bridge.said)
        return bridge

    yield connect
    for bridge in bridges:
        bridge.stop()


def left(board, port, count):
    """The next `count` messages that leave a jack."""
    splitter, messages = Splitter(), []

    def enough():
        messages.extend(splitter.split(board.sim.take_bytes().get(port, b"")))
        return len(messages) >= count

    board.run_until(enough)
    return messages


def heard(board, client, count):
    messages = []
    board.run_until(lambda: messages.extend(client.receive_all()) or len(messages) >= count)
    return messages


def made_up_music():
    chance = random.Random(4)
    notes = [(chance.randrange(16), chance.randrange(128)) for _ in range(150)]
    performance = [bytes([kind | channel, key, 64]) for channel, key in notes for kind in (0x90, 0xA0, 0x80)]
    return [*performance, bytes([0xF0, *(chance.randrange(128) for _ in range(6144)), 0xF7])]


def real_music():
    if not MIDI_FILES.is_dir():
        pytest.skip("other people's performances and dumps are not beside the checkout")
    piece = mido.MidiFile(MIDI_FILES / "vienna4x22" / "Schubert_D783_no15_p01.mid")
    dump = Splitter().split((MIDI_FILES / "edisyn" / "YamahaFS1RFseq.syx").read_bytes())
    return [*(bytes(message.bytes()) for message in piece if not message.is_meta), *dump]


@pytest.mark.parametrize("music", [made_up_music, real_music])
def test_a_performance_and_a_dump_go_to_jack4_and_back(plug_in, connect, jack_client, music):
    messages, board = music(), plug_in()
    bridge = connect(board)
    client = jack_client("CircuitKlik cable4")
    client.send(*messages)
    assert left(board, "jack4", len(messages)) == messages
    board.sim.play("jack4", b"".join(messages))
    assert heard(board, client, len(messages)) == messages
    assert bridge.stop() == (0, f"Connected to {board.path}: CircuitKlik cable2 to cable4.\n")


@pytest.mark.parametrize("mishap", ["unplugging", "reset"])
def test_notes_are_released_and_the_ports_stay_when_the_board_goes(plug_in, connect, jack_client, mishap):
    board = plug_in()
    bridge = connect(board)
    client = jack_client("CircuitKlik cable2")
    board.sim.play("jack2", PRESS + PEDAL_DOWN + b"\xf0\x01\x02\x03\x04")
    assert heard(board, client, 2) == [PRESS, PEDAL_DOWN]
    if mishap == "reset":
        board.sim.board.reset()
    else:
        board.unplug()
    assert heard(board, client, 2) == [RELEASE, PEDAL_UP]
    if mishap == "unplugging":
        board.plug()
    board.run_until(lambda: bridge.said.count("Connected") == 2)
    assert "The board has gone" in bridge.said
    client.send(PRESS)
    assert left(board, "jack2", 1) == [PRESS]


def test_stopping_releases_both_sides(plug_in, connect, jack_client):
    board = plug_in()
    bridge = connect(board)
    client = jack_client("CircuitKlik cable3")
    client.send(PRESS)
    assert left(board, "jack3", 1) == [PRESS]
    board.sim.play("jack3", PRESS)
    assert heard(board, client, 1) == [PRESS]
    assert bridge.stop()[0] == 0
    assert (left(board, "jack3", 1), heard(board, client, 1)) == ([RELEASE], [RELEASE])


def test_a_second_board_has_a_bridge_of_its_own(plug_in, connect, jack_client):
    first, second = plug_in(), plug_in(settings="[usb]\ncables = 16\n[cable16]\nto = ['jack1']")
    connect(first)
    assert "Rack cable2 to cable16" in connect(second, "--name", "Rack").said
    client, arrived = jack_client("Rack cable16"), {}
    # Again and again: among so many clients, JACK takes its time to make a new connection.
    second.run_until(lambda: client.send(b"\xfa") or arrived.update(second.sim.take_bytes()) or arrived)
    assert {port: set(data) for port, data in arrived.items()} == {"jack1": {0xFA}}


def test_a_busy_port_is_one_line(plug_in, connect):
    board = plug_in()
    connect(board)
    done = subprocess.run([KLIK, "bridge", "--port", board.path], capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (1, "", 1)
    assert "it is busy" in done.stderr


def test_a_port_where_nothing_answers_is_refused(plug_in, jack_server, monkeypatch):
    monkeypatch.setattr(bridge_module, "_FIRST_ANSWER_S", 0.1)
    with SystemPorts(BackendName.JACK) as system, pytest.raises(KlikError, match="does not answer: check"):
        bridge_module.Bridge(Board(str(plug_in().path)), system, "Mute", print).run()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux shows that a JACK server has gone")
def test_the_end_of_the_jack_server_ends_the_bridge(plug_in, connect):
    board = plug_in()
    with running_jack():
        bridge = connect(board)
    board.run_until(lambda: bridge.process.poll() is not None)
    assert bridge.process.returncode == 1
    assert "klik: The JACK server has stopped" in bridge.said
