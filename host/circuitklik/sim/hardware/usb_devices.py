"""Models of USB devices to plug into the host port: a class-compliant one, and the MIDEX8."""

import struct
from collections import defaultdict, deque
from collections.abc import Callable

from circuitklik.sim.hardware.packets import Packer
from circuitklik.sim.runtime.timeline import MS

_BULK, _INTERRUPT = 2, 3
_GET_DESCRIPTOR, _WRITE_MEMORY = (0x80, 0x06), (0x40, 0xA0)
_SIZES = (0, 0, 2, 3, 3, 1, 2, 3, 3, 3, 3, 3, 2, 2, 3, 1)
_WIRE_BYTE_US = 320

_STEINBERG, _MIDEX8 = 0x0A4E, 0x1001
_CPU_CONTROL = 0x7F92
_WELCOME_US = 13 * MS
_LONGEST_TICK_US = 52 * MS  # the captures have no longer gap than two periods


class StallError(Exception):
    """The device refuses a request."""


def interface(number: int, kind: tuple[int, int], endpoints: int, alternate: int = 0) -> bytes:
    return bytes((9, 4, number, alternate, endpoints, *kind, 0, 0))


def endpoint(address: int, size: int = 64, kind: int = _BULK) -> bytes:
    return struct.pack("<BBBBHB", 7, 5, address, kind, size, kind == _INTERRUPT)


def midi_endpoint(address: int, cables: int, size: int = 64) -> bytes:
    return endpoint(address, size) + bytes((4 + cables, 0x25, 1, cables, *range(1, cables + 1)))


def configuration(body: bytes, interfaces: int = 1) -> bytes:
    return struct.pack("<BBHBBBBB", 9, 2, 9 + len(body), interfaces, 1, 0, 0x80, 50) + body


class UsbDevice:
    """It answers for its descriptors, and puts off every other transfer."""

    def __init__(self, vendor: int, product: int, name: str, descriptors: bytes) -> None:
        self.vendor, self.product, self.name, self.descriptors = vendor, product, name, descriptors
        self.clock: Callable[[], int] = lambda: 0  # in microseconds
        self.on_restart: Callable[[], None] = lambda: None
        self.broken = False  # it stalls every transfer
        self.toggles: dict[int, bool] = defaultdict(bool)

    def control(self, request: tuple[int, int], value: int, data: bytes) -> bytes:
        if request == _GET_DESCRIPTOR and not self.broken:
            if value == 0x100:
                numbers = (self.vendor, self.product, 0x100, 0, bool(self.name), 0, 1)
                return struct.pack("<BBHBBBBHHHBBBB", 18, 1, 0x110, 0, 0, 0, 64, *numbers)
            if value == 0x200:
                return self.descriptors
            if value == 0x301:
                text = self.name.encode("utf-16-le")
                return bytes((2 + len(text), 3)) + text
        raise StallError

    def read(self, address: int, size: int) -> bytes | None:
        """One packet for the host, or None for "not now"."""
        return None

    def write(self, address: int, data: bytes) -> bool:
        """Take one packet from the host, or with False say "not now"."""
        return False


class MidiDevice(UsbDevice):
    """Class-compliant. With `wire_buffer` it is an interface, whose outputs hold so many bytes each."""

    _source, _sink = 0x81, 0x02

    def __init__(
        self,
        name: str = "Keys",
        inputs: int = 1,
        outputs: int = 1,
        size: int = 64,
        wire_buffer: int | None = None,
        product: int = 1,
    ) -> None:
        endpoints = [(self._sink, outputs), (self._source, inputs)]
        body = interface(0, (1, 1), 0) + bytes((9, 0x24, 1, 0, 1, 9, 0, 1, 1))
        body += interface(1, (1, 3), bool(inputs) + bool(outputs)) + bytes((7, 0x24, 1, 0, 1, 7, 0))
        for cable in range(inputs + outputs):  # an IN jack and an OUT jack for each
            body += bytes((6, 0x24, 2, 1, 2 * cable + 1, 0, 9, 0x24, 3, 2, 2 * cable + 2, 1, 1, 1, 0))
        body += b"".join(midi_endpoint(address, cables, size) for address, cables in endpoints if cables)
        super().__init__(0x1209, product, name, configuration(body, 2))
        self.records: deque[bytes] = deque()  # four bytes each, for the host
        self.received: dict[int, bytearray] = defaultdict(bytearray)  # by cable, from 0
        self.deaf = False
        self.refusals = 0
        self._wire_buffer = wire_buffer
        self._busy_until: dict[int, int] = defaultdict(int)
        self._packers: dict[int, Packer] = defaultdict(Packer)

    def play(self, data: bytes, cable: int = 0) -> None:
        """Send whole messages, or any part of a sysex, to the host."""
        for byte in data:
            if packet := self._packers[cable].add(byte):
                self._queue(cable, *packet)

    def read(self, address: int, size: int) -> bytes | None:
        count = min(len(self.records), size // 4)
        return b"".join(self.records.popleft() for _ in range(count)) or None

    def write(self, address: int, data: bytes) -> bool:
        now = self.clock()
        waiting = max(self._busy_until.values(), default=0) - now
        if self.deaf or (self._wire_buffer is not None and waiting > self._wire_buffer * _WIRE_BYTE_US):
            self.refusals += 1
            return False
        for at in range(0, len(data), 4):
            cable, size = data[at] >> 4, _SIZES[data[at] & 15]
            self.received[cable] += data[at + 1 : at + 1 + size]
            self._busy_until[cable] = max(self._busy_until[cable], now) + size * _WIRE_BYTE_US
        return True

    def _queue(self, cable: int, code: int, payload: bytes) -> None:
        self.records.append(bytes([cable << 4 | code]) + payload.ljust(3, b"\0"))


class Midex8(MidiDevice):
    """With product 0x1000 or 0x1010 it waits for firmware, and then restarts as 0x1001."""

    def __init__(self, product: int = _MIDEX8) -> None:
        super().__init__("", product=product)
        sizes = {0x02: 64, 0x82: 64, 0x04: 64, 0x06: 8, 0x86: 8}
        endpoints = b"".join(endpoint(address, size, _INTERRUPT) for address, size in sizes.items())
        self.vendor = _STEINBERG
        self.descriptors = configuration(interface(0, (0xFF, 0), len(sizes)) + endpoints)
        self.log: list[tuple[int, int, bytes]] = []  # the time, endpoint and data of each transfer
        self.memory: dict[int, int] = {}
        self.running = False
        self._held = False
        self._ticked_at: int | None = None
        self._reply: tuple[int, bytes] | None = None

    def control(self, request: tuple[int, int], value: int, data: bytes) -> bytes:
        if request != _WRITE_MEMORY:
            return super().control(request, value, data)
        self.log.append((self.clock(), 0, data))
        if value != _CPU_CONTROL:
            if not self._held or len(data) > 64:
                raise StallError
            self.memory.update(enumerate(data, value))
        elif data == b"\1":
            self._held = True
        elif self._held and self.memory:
            self._held, self.product = False, _MIDEX8
            self.on_restart()
            raise StallError
        return b""

    def read(self, address: int, size: int) -> bytes | None:
        now, data = self.clock(), None
        if address == 0x86:
            if self._reply and self._reply[0] <= now:
                data, self._reply = self._reply[1], None
        elif self.running and self._ticked_at is not None and now - self._ticked_at <= _LONGEST_TICK_US:
            data = super().read(address, size)
        if data:
            self.log.append((now, address, data))
        return data

    def write(self, address: int, data: bytes) -> bool:
        now = self.clock()
        if address == 0x04:
            if len(data) > 32:
                raise StallError
            if not super().write(address, data):
                return False
        elif address == 0x02 and data == b"\x0f\xf9\0\0":
            self._ticked_at = now
        elif address == 0x02:
            self.running, self._ticked_at = data == b"\x0f\xfd\0\0", None
        elif data == b"\xfe\x01":
            self._reply = (now + _WELCOME_US, b"\x01")
        elif data == b"\x7f\x9a":
            self._reply = (now + MS, b"\x2f")
        self.log.append((now, address, data))
        return True

    def _queue(self, cable: int, code: int, payload: bytes) -> None:
        if payload[0] > 0x7F and payload[0] != 0xF7:
            time = self.clock() // 100 % 0x4000
            self.records.append(struct.pack(">BBH", cable << 4 | 3, 0xF4, time))
        stale = b"\x55" * (3 - len(payload))
        self.records.append(bytes([cable << 4 | code]) + payload + stale)
