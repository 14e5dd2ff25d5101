"""`klik dump`, `restore`, `monitor` and `bridge` on stand-ins for each system's MIDI ports."""

import ctypes
import queue
import sys
import threading
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import pytest

from circuitklik.board import circuitpy
from circuitklik.bridge import boards
from circuitklik.bridge import bridge as bridge_module
from circuitklik.commands import monitor
from circuitklik.midi import backend, usb_names
from circuitklik.midi.messages import Splitter
from circuitklik.midi.system_ports import SystemPorts
from circuitklik.settings import remote
from circuitklik.sim.modes.live import LiveSimulator
from helpers.bench import Bench
from helpers.command_line import klik
from helpers.jack import wait_until
from helpers.midi_systems import ALSA, COREMIDI, WINMM, repeating

INPUTS = Path(__file__).parents[2] / "inputs"
RESET = bytes.fromhex("F0 77 77 78 06 00 F7")
SIXTEEN = ["Keys", "Jack 2", "Drums", *[None] * 13]
SIM_PORTS = [f"CircuitKlik {kind}{number}" for kind in ("jack", "cable") for number in range(1, 5)]
every_system = pytest.mark.parametrize("api", [ALSA, COREMIDI, WINMM])


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(circuitpy, "_MOUNT_POINTS", [])
    monkeypatch.setattr(boards, "data_comports", list)
    monkeypatch.setattr(monitor, "_SILENCE_S", 0.02)


@contextmanager
def firmware_behind(system, wires):
    """A simulated board, whose first cable is the first wire."""
    sent = queue.SimpleQueue()
    wires[0].take = sent.put

    def run():
        with Bench(None) as sim:
            splitter, resets = Splitter(), len(sim.board.resets)
            ready.set()
            while message := sent.get():
                sim.play("cable1", message)
                sim.settle()
                if message == RESET:
                    sim.wait(5000)
                for reply in splitter.split(sim.take_bytes().get("cable1", b"")):
                    wires[0].play(reply)
                if resets != (resets := len(sim.board.resets)):
                    system.restart(wires)

    ready = threading.Event()
    (thread := threading.Thread(target=run)).start()
    ready.wait(20)
    try:
        yield
    finally:
        sent.put(None)
        thread.join()


@every_system
def test_restore_and_dump_use_the_first_of_sixteen_ports(midi_system, api):
    system = midi_system(api)
    wires = system.plug_in(SIXTEEN)
    with firmware_behind(system, wires):
        assert klik("restore", INPUTS / "dump-in-a-midi-file.mid").code == 0
        assert klik("dump", "backup.toml").code == 0
    assert "NOTECHG up 12" in Path("backup.toml").read_text()
    assert not any(wire.taken for wire in wires[1:])


def test_restore_on_windows_goes_on_after_the_restart(midi_system):
    system = midi_system(WINMM)
    wires = system.plug_in([None])
    Path("bus.toml").write_text("[bus]\nenabled = true\n")
    with firmware_behind(system, wires):
        assert klik("restore", "bus.toml").code == 0
    assert wires[0].life == 1


def test_dump_writes_its_file_before_the_ports_close(midi_system, monkeypatch):
    system, was_written = midi_system(ALSA), []
    monkeypatch.setattr(backend.Backend, "close", lambda *_: was_written.append(Path("backup.syx").exists()))
    with firmware_behind(system, system.plug_in([None])):
        klik("dump", "backup.syx")
    assert was_written == [True]


@every_system
def test_dump_reaches_the_simulator(midi_system, monkeypatch, api):
    system, running = midi_system(api), []
    monkeypatch.setattr(sys, "stdin", None)
    monkeypatch.setattr(remote, "_PATIENCE_S", 20)
    if api == WINMM:
        system.loopbacks(*SIM_PORTS)

    def simulate():
        with Bench(None) as sim, SystemPorts() as ports:
            running.append(LiveSimulator(sim, ports, "CircuitKlik", loopback=False))
            running[0].run()

    (thread := threading.Thread(target=simulate)).start()
    try:
        wait_until(lambda: sum(bool(client.wire) for client in system.clients) == 16, "its ports")
        assert klik("dump", "backup.syx").code == 0
    finally:
        running[0].stop()
        thread.join()
    assert klik("convert", "backup.syx", "backup.toml").code == 0


def monitored(system, listened, plays, *arguments):
    """Once `listened` ports are open, play each (wire, bytes) and unplug everything."""

    def play():
        if system.wires and sum(bool(wire.clients) for wire in system.wires) == listened:
            for wire, data in plays:
                wire.play(data)
            system.unplug(system.wires)

    with repeating(play):
        result = klik("monitor", *arguments)
    assert "ports have gone" in result.err
    return [" ".join(line.split()[2:]) for line in result.out.splitlines()]


@every_system
def test_the_monitor_names_each_of_sixteen_ports(midi_system, api):
    system = midi_system(api)
    wires = system.plug_in(SIXTEEN)
    plays = [(wires[2], b"\x90\x3c\x40"), (wires[15], b"\xf0" + bytes(3000) + b"\xf7")]
    first, second = monitored(system, 16, plays)
    assert first == "cable3 ch 1 note on C4 velocity 64"
    assert second.startswith("cable16 sysex of 3002 bytes")


def test_the_monitor_on_windows_hears_a_board_and_what_its_bridge_sends(midi_system):
    system = midi_system(WINMM)
    system.loopbacks("CircuitKlik cable2", "CircuitKlik cable3")
    to_bridge, from_bridge = system.wires[:2]
    (board,) = system.plug_in([None])
    plays = [(wire, b"\xfa") for wire in (board, to_bridge, from_bridge)]
    assert monitored(system, 3, plays) == ["cable1 start", "cable2 start"]


@every_system
def test_the_monitor_asks_which_of_two_boards(midi_system, api):
    system = midi_system(api)
    system.plug_in(SIXTEEN)
    system.plug_in(SIXTEEN)
    failure = klik("monitor").failure
    assert ("Several boards" in failure, failure.count(" or ")) == (True, 1)


def serial_port(device, serial_number, product=None):
    return SimpleNamespace(
        device=device, serial_number=serial_number, product=product, vid=0x239A, pid=0x80F4
    )


@pytest.fixture
def silent_serial_port(monkeypatch):
    """A board's second serial port, on which nothing answers."""
    line = SimpleNamespace(broken=False, write=lambda _: None, close=lambda: None)
    monkeypatch.setattr(boards, "data_comports", lambda: [serial_port("COM5", "E661", "CircuitKlik")])
    monkeypatch.setattr(boards, "open_port", lambda _: None)
    monkeypatch.setattr(bridge_module, "SerialLine", lambda *_: line)
    monkeypatch.setattr(bridge_module, "_LOOK_FOR_PORTS_S", 0.01)
    monkeypatch.setattr(bridge_module, "_FIRST_ANSWER_S", 0.3)


NOT_NEEDED = (0, "No bridge is needed: CircuitKlik shows its 16 cables as MIDI ports by itself.\n", "")


@every_system
def test_the_bridge_says_that_separate_ports_need_none(midi_system, silent_serial_port, api):
    system = midi_system(api)
    system.plug_in(SIXTEEN)
    assert klik("bridge") == NOT_NEEDED
    system.plug_in([None])  # which might be the board that is meant
    assert "does not answer" in klik("bridge").failure


@pytest.mark.parametrize("arguments", [(), ("--port", "CircuitKlik")])
def test_the_bridge_says_so_of_a_board_with_no_second_serial_port(midi_system, arguments):
    system = midi_system(ALSA)
    assert klik("bridge", *arguments).code == 1
    system.plug_in(SIXTEEN)
    assert klik("bridge", *arguments) == NOT_NEEDED


@pytest.fixture
def bridged(monkeypatch):
    """The serial port and the ports' name that `klik bridge` settles on."""
    chosen = []

    def choose(board, _system, name, *_):
        chosen.append((board.port, name))
        return SimpleNamespace(run=lambda: None)

    monkeypatch.setattr(bridge_module, "Bridge", choose)
    return lambda *arguments: chosen.pop() if klik("bridge", *arguments).code == 0 else None


def test_windows_is_asked_for_the_product_names_that_its_serial_ports_lack(monkeypatch):
    known = {r"USB\VID_239A&PID_80F4\E661": "Studio", r"USB\VID_239A&PID_80F4\E662": "Stage"}

    def locate(node, device_id, _flags):
        node.contents.value = list(known).index(device_id) if device_id in known else 0
        return 0 if device_id in known else 13

    def read_property(node, key, _kind, buffer, size, _flags):
        assert key.raw[:20].hex() == "7e940b54408bbc45a8a26a0b894cbda204000000"
        buffer.raw = text = f"{list(known.values())[node.value]}\0".encode("utf-16-le")
        size.contents.value = len(text)
        return 0

    manager = SimpleNamespace(CM_Locate_DevNodeW=locate, CM_Get_DevNode_PropertyW=read_property)
    ports = [serial_port(f"COM{at}", f"E66{at}") for at in (1, 2, 3)]
    monkeypatch.setattr(ctypes, "WinDLL", lambda _: manager, raising=False)
    monkeypatch.setattr(usb_names, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(boards, "data_comports", lambda: ports)
    monkeypatch.setattr(usb_names, "comports", lambda: [*ports, serial_port("COM9", "E661")])
    assert [boards.choose_board(choice).port for choice in ("Stage", "studio", "com3")] == [
        "COM2",
        "COM1",
        "COM3",
    ]
    assert usb_names.products() == ["Studio", "Stage"]


def test_a_board_whose_product_name_is_not_told_is_known_by_its_midi_port(midi_system, bridged, monkeypatch):
    system = midi_system(WINMM)
    system.plug_in([None], "Studio A")
    monkeypatch.setattr(boards, "data_comports", lambda: [serial_port("COM5", "E661")])
    assert bridged("--port", "Studio A") == ("COM5", "Studio A")
    assert bridged("--port", "Studio B")[0] != "COM5"
    system.loopbacks("CircuitKlik cable2")
    assert bridged("--port", "Studio A") == ("COM5", "CircuitKlik")
