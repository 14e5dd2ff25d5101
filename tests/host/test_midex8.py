"""`klik midex8`, over the real PyUSB and a model of the device."""

import errno
import os
import signal
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest
import usb.core

from circuitklik.commands.midex8 import midex8
from circuitklik.errors import KlikError
from circuitklik.midex8 import Interface, find, prepare
from circuitklik.midi.backend import BackendName
from circuitklik.sim.hardware.usb_devices import Midex8
from helpers.jack import PATIENCE_S, jack_client, jack_server, wait_until  # noqa: F401
from helpers.pyusb_backend import Backend
from helpers.usb_captures import HEX_FILE, IMAGE

ON, OFF = b"\x90\x3c\x40", b"\x80\x3c\0"
DUMP = b"\xf0" + bytes(range(128)) * 6 + b"\xf7"


@pytest.fixture
def bus(monkeypatch):
    backend = Backend()
    monkeypatch.setattr(usb.core, "find", partial(usb.core.find, backend=backend))
    handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    yield backend
    for number, handler in handlers.items():
        signal.signal(number, handler)


class Desk:
    def __init__(self, bus):
        self.heard = defaultdict(bytearray)
        self.midex = Midex8()
        bus.plug(self.midex)
        self.interface = Interface(lambda port, data: self.heard[port].extend(data))
        self.interface.attach(prepare(find(), None))

    def step_until(self, condition):
        deadline = time.monotonic() + PATIENCE_S
        while not condition():
            assert time.monotonic() < deadline
            self.interface.step()


def test_all_ports_pass_both_ways_at_once(bus):
    desk = Desk(bus)
    streams = {port: DUMP + bytes([0xC0, port]) for port in range(8)}
    for port, stream in streams.items():
        desk.midex.play(stream, port)
        desk.interface.send(port, stream)
    desk.step_until(lambda: desk.heard == streams == desk.midex.received)


def test_closing_sends_what_waits_releases_notes_and_stops_the_device(bus):
    desk = Desk(bus)
    desk.midex.play(ON, 2)
    desk.step_until(lambda: desk.heard)
    desk.interface.send(7, DUMP + ON)
    desk.interface.close()
    assert desk.midex.received == {7: DUMP + ON + OFF}
    assert desk.heard == {2: ON + OFF}
    assert not desk.midex.running


def test_notes_are_released_on_both_sides_of_an_unplugging(bus):
    desk = Desk(bus)
    desk.midex.play(ON, 0)
    desk.interface.send(1, ON)
    desk.step_until(lambda: desk.heard and desk.midex.received)
    bus.midex = None
    desk.step_until(lambda: not desk.interface.attached)
    assert desk.heard == {0: ON + OFF}
    desk.interface.send(1, b"\xc0\1" + OFF)
    desk.interface.step()
    bus.plug(desk.midex)
    desk.interface.attach(prepare(find(), None))
    desk.step_until(lambda: desk.midex.received[1] != ON)
    assert desk.midex.received == {1: ON + OFF}


def test_firmware_is_loaded(bus, tmp_path):
    (tmp_path / "image.hex").write_text(HEX_FILE)
    bus.plug(Midex8(0x1010))
    assert prepare(find(), tmp_path / "image.hex").idProduct == 0x1001
    assert bus.midex.memory == IMAGE


@pytest.mark.parametrize(
    ("product", "firmware", "refusal", "complaint"),
    [
        (None, None, None, "No MIDEX8 is plugged in"),
        (0x1100, None, None, "No MIDEX8 is plugged in"),
        (0x1000, None, None, "name its Intel HEX file with --firmware"),
        (0x1000, "absent.hex", None, "absent.hex is missing"),
        (0x1001, None, usb.core.USBError("Access denied", errno=errno.EACCES), "udev rule"),
        (0x1001, None, usb.core.USBError("Resource busy", errno=errno.EBUSY), "stop the program"),
        (0x1001, None, NotImplementedError(), "WinUSB"),
    ],
)
def test_failures_name_their_cure(bus, tmp_path, product, firmware, refusal, complaint):
    if product:
        bus.plug(Midex8(product))
    bus.refusal = refusal
    with pytest.raises(KlikError, match=complaint):
        midex8(firmware and tmp_path / firmware)


def test_a_missing_libusb_is_named(monkeypatch):
    for name in "libusb1", "openusb", "libusb0":
        monkeypatch.setattr(f"usb.backend.{name}.get_backend", lambda: None)
    with pytest.raises(KlikError, match="install libusb"):
        midex8()


def test_the_command_shows_system_ports_that_outlast_the_device(bus, jack_client, capsys):  # noqa: F811
    midex = Midex8()
    bus.plug(midex)

    def use_it():
        try:
            client = jack_client("MIDEX8 port8")
            midex.play(DUMP + ON, 7)
            assert client.receive(2) == [DUMP, ON]
            bus.midex = None
            assert client.receive(1) == [OFF]
            wait_until(lambda: "its ports wait for it" in capsys.readouterr().out, "the news")
            midex.running = False
            bus.plug(midex)
            wait_until(lambda: midex.running, "the second start")
            client.send(ON)
            wait_until(lambda: midex.received, "the note")
        finally:
            os.kill(os.getpid(), signal.SIGINT)

    with ThreadPoolExecutor() as pool:
        user = pool.submit(use_it)
        midex8(backend=BackendName.JACK)
    user.result()
    assert midex.received == {7: ON + OFF}
    assert capsys.readouterr().out.endswith("The MIDEX8 is back.\n")
