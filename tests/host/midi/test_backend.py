"""Opening and closing ports on each system, against stand-ins for python-rtmidi."""

import gc
import sys
import tomllib

import pytest
from packaging.requirements import Requirement

from circuitklik.board.shipped import root
from circuitklik.errors import KlikError
from circuitklik.midi import backend
from circuitklik.midi.system_ports import SystemPorts
from helpers.jack import wait_until
from helpers.midi_systems import ALSA, COREMIDI, JACK, WINMM, repeating

SYSEX = bytes([0xF0, *(at % 128 for at in range(2048)), 0xF7])


@pytest.mark.parametrize("api", [ALSA, JACK, COREMIDI, WINMM])
def test_several_ports_close_while_midi_arrives(midi_system, api):
    system, heard = midi_system(api), []
    wires = system.plug_in([None] * 3)
    with repeating(lambda: [wire.play(b"\xf8") for wire in wires]), SystemPorts() as ports:
        ports.open_device(None, heard.append)
        for name in ports.names()[1:]:
            ports.listen(name, heard.append)
        wait_until(lambda: len(heard) > 9, "the clocks")
    assert all(client.is_deleted for client in system.clients)


def test_a_cancelled_callback_outlives_a_thread_that_is_about_to_call_it(jack_server):
    real = backend.Backend(backend.BackendName.JACK)
    real.client("reader", reads=True).set_callback(print, "its data")
    real.close()
    gc.collect()
    assert (print, "its data") in backend._still_in_use[-1]


@pytest.mark.parametrize(
    ("api", "pieces"),
    [(WINMM, [SYSEX[:1024], b"\xf8", SYSEX[1024:]]), (ALSA, [SYSEX[:100] + b"\xf8", SYSEX[100:]])],
)
def test_a_sysex_that_comes_in_pieces_is_joined(midi_system, api, pieces):
    (wire,), heard = midi_system(api).plug_in([None]), []
    with SystemPorts() as ports:
        ports.open_device(None, heard.append)
        for piece in pieces:
            wire.play(piece)
    assert heard == [b"\xf8", SYSEX]


@pytest.mark.parametrize("mishap", ["restart", "unplug"])
def test_winmm_closes_after_the_device_has_gone(midi_system, mishap):
    system = midi_system(WINMM)
    wires = system.plug_in([None])
    with SystemPorts() as ports:
        reader = ports.open_device(None, print)._reader
        getattr(system, mishap)(wires)
    assert not reader.is_deleted


def test_a_port_is_still_there_when_winmm_gives_it_another_number(midi_system):
    system = midi_system(WINMM)
    other, wires = system.plug_in([None], "Keys"), system.plug_in([None])
    with SystemPorts() as ports:
        ports.open_device(None, print)
        system.unplug(other)
        assert not ports.have_all_gone()
        system.unplug(wires)
        assert ports.have_all_gone()


def test_a_busy_port_is_named_and_is_free_again_after_a_close(midi_system):
    midi_system(WINMM).plug_in([None])
    with SystemPorts() as first, SystemPorts() as second:
        first.open_device(None, print)
        with pytest.raises(KlikError, match="is busy"):
            second.open_device(None, print)
    with SystemPorts() as third:
        assert third.open_device(None, print).name == "CircuitKlik"


def test_a_name_that_is_too_long_for_windows(midi_system):
    midi_system(WINMM)
    with SystemPorts() as ports, pytest.raises(KlikError, match="give a shorter --name"):
        ports.offer("The rack in the second room cable2", print)


def test_without_python_rtmidi_the_ways_to_get_it_are_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "rtmidi", None)
    with pytest.raises(KlikError, match=r"not installed.*Python 3\.12.*pip install python-rtmidi"):
        SystemPorts()


@pytest.mark.parametrize(
    ("python", "machine", "has_wheel"),
    [
        *[("3.12", machine, True) for machine in ("x86_64", "aarch64", "arm64", "AMD64")],
        ("3.11", "x86_64", True),
        ("3.12", "ARM64", False),
        ("3.13", "x86_64", False),
        ("3.14", "arm64", False),
    ],
)
def test_a_plain_install_brings_python_rtmidi_where_it_has_a_wheel(python, machine, has_wheel):
    needed = map(
        Requirement, tomllib.loads((root() / "pyproject.toml").read_text())["project"]["dependencies"]
    )
    (rtmidi,) = (each for each in needed if each.name == "python-rtmidi")
    assert rtmidi.marker.evaluate({"python_version": python, "platform_machine": machine}) == has_wheel
