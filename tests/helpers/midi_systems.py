"""Stand-ins for python-rtmidi 1.5.8 on ALSA, CoreMIDI, WinMM and JACK, with the habits that its source shows.

What would hang or crash the real library is noted in `faults`, which the fixture checks.
"""

import sys
import threading
import time
from contextlib import contextmanager

import pytest

from circuitklik.midi import usb_names

ALSA, JACK, COREMIDI, WINMM = "alsa", "jack", "coremidi", "winmm"
_WINMM_BUFFER = 1024
_UNDER_WAY_S = 0.02  # how long a thread goes on with what it had begun


class Wire:
    """One port. `take` gets what programs write to it, and `play` gives bytes to those that read it."""

    def __init__(self, system, source, destination, is_shared):
        self.system, self.source, self.destination, self.is_shared = system, source, destination, is_shared
        self.clients, self.taken, self.life = [], [], 0
        self.take = self.taken.append

    def play(self, data):
        size = _WINMM_BUFFER if self.system.api == WINMM else len(data)
        for client in self.clients[:]:
            for at in range(0, len(data), size) if client.reads and client.life == self.life else ():
                client.deliver(list(data[at : at + size]))


class MidiSystem:
    """It takes the place of the module `rtmidi`."""

    API_LINUX_ALSA, API_UNIX_JACK, API_MACOSX_CORE, API_WINDOWS_MM = ALSA, JACK, COREMIDI, WINMM

    class RtMidiError(Exception):
        pass

    def __init__(self, api):
        self.api = api
        self.wires, self.clients, self.faults, self.products = [], [], [], []
        self._boards = 0

    def get_compiled_api(self):
        return [self.api]

    def MidiIn(self, _api, name, _queue_size):  # noqa: N802
        return Client(self, name, reads=True)

    def MidiOut(self, _api, name):  # noqa: N802
        return Client(self, name, reads=False)

    def add(self, source, destination=None, is_shared=True):
        self.wires.append(wire := Wire(self, source, destination or source, is_shared))
        return wire

    def loopbacks(self, *ports):
        """As loopMIDI makes them: what is written to one can be read from it."""
        for name in (f"{port} {way}" for port in ports for way in ("in", "out")):
            wire = self.add(name)
            wire.take = wire.play

    def plug_in(self, names, product="CircuitKlik"):
        """A USB device with a cable for each name. The system names those that have None."""
        self._boards += 1
        namesakes = self.products.count(product)
        self.products.append(product)
        return [
            self.add(*self._names(product, namesakes, name, number), is_shared=self.api != WINMM)
            for number, name in enumerate(names, 1)
        ]

    def unplug(self, wires):
        self.restart(wires)
        self.wires = [wire for wire in self.wires if wire not in wires]

    def restart(self, wires):
        for wire in wires:
            wire.life += 1

    def _names(self, product, namesakes, name, number):
        client = 20 + 4 * self._boards
        if self.api == WINMM:
            device = f"{namesakes + 1}- {product}" if namesakes else product
            return [
                (device if number == 1 else f"MIDI{way}{number} ({device})")[:31] for way in ("IN", "OUT")
            ]
        if self.api == COREMIDI:
            return [f"{product} {name or f'Port {number}'}"] * 2
        port = f"{product} {name or f'MIDI {number}'}"[:31]
        if self.api == JACK:
            return [f"a2j:{product} [{client}] ({way}): {port}" for way in ("capture", "playback")]
        return [f"{product}:{port} {client}:{number - 1}"] * 2


class Client:
    def __init__(self, system, name, reads):
        self.system, self.name, self.reads = system, name, reads
        self.wire = self.life = self._callback = None
        self.is_deleted = self._has_freed_buffers = self._is_virtual = False
        self._queue = []
        self._called_at = self._closed_at = -_UNDER_WAY_S
        system.clients.append(self)

    def get_ports(self):
        names = [wire.source if self.reads else wire.destination for wire in self._listed()]
        if self.system.api == WINMM:
            return [f"{name} {place}" for place, name in enumerate(names)]
        return names

    def open_port(self, place, _name):
        wire = self._listed()[place]
        rivals = [each for each in wire.clients if each.reads == self.reads and each.life == wire.life]
        if rivals and not wire.is_shared:
            raise self.system.RtMidiError("the port is in use")
        self.wire, self.life = wire, wire.life
        wire.clients.append(self)

    def open_virtual_port(self, name):
        assert self.system.api != WINMM
        listed = {ALSA: f"{self.name}:{name} {128 + len(self.system.clients)}:0", JACK: f"{self.name}:{name}"}
        name = listed.get(self.system.api, name)
        self.wire = Wire(self.system, None if self.reads else name, name if self.reads else None, True)
        self.wire.take, self.life, self._is_virtual = self.wire.play, 0, True
        self.wire.clients.append(self)
        self.system.wires.append(self.wire)

    def ignore_types(self, **_):
        pass

    def set_error_callback(self, _):
        pass

    def set_callback(self, callback):
        self._callback = callback

    def cancel_callback(self):
        self._callback = None

    def deliver(self, message):
        if callback := self._callback:
            self._called_at = time.monotonic()
            callback((message, 0.0), None)
        else:
            self._queue.append((message, 0.0))

    def get_message(self):
        return self._queue.pop(0) if self._queue else None

    def send_message(self, message):
        assert len(message) <= 3 or message[0] == 0xF0
        if self.wire and self.life == self.wire.life:
            self.wire.take(bytes(message))

    def close_port(self):
        self.cancel_callback()
        if not self.wire:
            return
        if self.system.api in (ALSA, WINMM) and time.monotonic() - self._called_at < _UNDER_WAY_S:
            self.system.faults.append("deadlock: closing waits for a thread that waits for the GIL")
        if self.system.api == WINMM and self.reads and self.life != self.wire.life:
            if self._has_freed_buffers:
                self.system.faults.append("crash: WinMM's buffers are freed twice")
            self._has_freed_buffers = True
            raise self.system.RtMidiError("error closing Windows MM MIDI input port")
        self.wire.clients.remove(self)
        if self._is_virtual:
            self.system.wires.remove(self.wire)
        self.wire, self._closed_at = None, time.monotonic()

    def delete(self):
        self.close_port()
        if self.system.api == JACK and not self.reads and time.monotonic() - self._closed_at < _UNDER_WAY_S:
            self.system.faults.append("crash: JACK's thread reads a ring that is freed")
        self.is_deleted = True

    def _listed(self):
        return [wire for wire in self.system.wires if (wire.source if self.reads else wire.destination)]


@pytest.fixture
def midi_system(monkeypatch):
    """`midi_system(WINMM)` makes that the computer's."""
    made = []

    def make(api):
        made.append(system := MidiSystem(api))
        monkeypatch.setitem(sys.modules, "rtmidi", system)
        monkeypatch.setattr(usb_names, "products", lambda: system.products)
        return system

    yield make
    assert [fault for system in made for fault in system.faults] == []


@contextmanager
def repeating(action):
    """Call `action` again and again in another thread."""
    done = threading.Event()

    def repeat():
        while not done.wait(0.001):
            action()

    (thread := threading.Thread(target=repeat)).start()
    try:
        yield
    finally:
        done.set()
        thread.join()
