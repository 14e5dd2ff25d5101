"""The Steinberg MIDEX8, which speaks USB-MIDI packets but needs a start-up and a steady tick."""

from array import array

from micropython import const

from klik.drivers.usb_host.descriptors import Endpoint
from klik.drivers.usb_host.endpoints import Endpoints
from klik.midi import DATA_BYTES
from klik.ticks import WRAP, since

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from usb.core import Device

PORTS = const(8)
_MIDI_IN = const(0x82)
_MIDI_OUT = const(0x04)
_TIMING = const(0x02)
_CONTROL = const(0x06)
_REPLIES = const(0x86)

_HELLO = b"\xfe\x01"
_WELCOME = const(0x01)
_POLL = b"\x7f\x9a"
_START = b"\x0f\xfd\0\0"
_TICK = b"\x0f\xf9\0\0"
_STOP = b"\x0f\xf5\0\0"
_LEFT = const(2)
_RIGHT = const(1)
_DARK = const(0)

_TICK_TENTHS = const(256)  # of a millisecond; without ticks there is no input
_POLL_MS = const(150)
_RETRY_MS = const(4)
_WELCOME_TRIES = const(20)  # the answer takes about 13 ms


class Midex8(Endpoints):
    def __init__(self, device: "Device") -> None:
        # It takes at most eight packets in a transfer.
        super().__init__(device, Endpoint(_MIDI_IN, 64, PORTS), Endpoint(_MIDI_OUT, 32, PORTS))
        self.ready = self.can_wait = False
        self._reply = array("B", bytes(8))
        self._started = False
        self._tick_at = self._tenths = 0
        self._script = self._converse()
        self._stepped_at = self._pause = 0

    def do_chore(self, now: int) -> bool:
        if not self._started:
            self._tick_at = (now + _TICK_TENTHS // 10) & WRAP
        elif since(now, self._tick_at) >= 0:
            self._tick(now)
            return True
        if (now - self._stepped_at) & WRAP < self._pause or (self._started and not self.ready):
            return False
        self._stepped_at = now
        self._pause = next(self._script)
        return True

    def stop(self) -> None:
        if self._started:
            self._write(_TIMING, _STOP)

    def length_at(self, at: int) -> int:
        code = self.inbox[at] & 15
        status = self.inbox[at + 1]
        if code == 3 and status == 0xF4:  # a timestamp; the message after it is sent on at once
            return 0
        if code == 15 and 0xF0 < status < 0xF4:
            return 1 + DATA_BYTES[status]
        return Endpoints.length_at(self, at)

    def _tick(self, now: int) -> None:
        if not self._write(_TIMING, _TICK):
            self._tick_at = (now + _RETRY_MS) & WRAP
            return
        self.ready = True
        if since(now, self._tick_at) > _TICK_TENTHS // 10:  # those missed in a stall are not made up
            self._tick_at = now
        tenths = self._tenths + _TICK_TENTHS
        self._tenths = tenths % 10
        self._tick_at = (self._tick_at + tenths // 10) & WRAP

    def _converse(self) -> "Iterator[int]":
        """All but the ticks and the MIDI. After each transfer it yields the milliseconds to the next."""
        self._read(_REPLIES, self._reply)  # whatever an earlier driver left there
        yield 0
        while not self._write(_CONTROL, _HELLO):
            yield _RETRY_MS
        for _ in range(_WELCOME_TRIES):
            yield _RETRY_MS
            self._reply[0] = 0
            self._read(_REPLIES, self._reply)
            if self._reply[0] == _WELCOME:
                break
        yield 0
        while not self._write(_TIMING, _START):
            yield _RETRY_MS
        self._started = True
        yield 60
        yield from self._show_leds()
        while True:
            self._write(_CONTROL, _POLL)
            yield 1
            self._read(_REPLIES, self._reply)
            yield _POLL_MS - 1

    def _show_leds(self) -> "Iterator[int]":
        """A light runs along both rows, then all flash. The right row is numbered in mirror."""
        for led in range(PORTS):
            yield from self._light(led, _LEFT)
            yield from self._light(PORTS - 1 - led, _RIGHT, 50)
            yield from self._light(led, _DARK)
            yield from self._light(PORTS - 1 - led, _DARK)
        yield 60
        for led in range(PORTS):
            yield from self._light(led, _RIGHT)
            yield from self._light(led, _LEFT)
        yield 440
        for led in range(2 * PORTS):
            yield from self._light(led // 2, _DARK)

    def _light(self, led: int, side: int, pause: int = 0) -> "Iterator[int]":
        while not self._write(_CONTROL, bytes((0x40, 0x44 | led << 3, 0xFF if side else 0xFC, side))):
            yield _POLL_MS
        yield pause
