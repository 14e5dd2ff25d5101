"""A board of a stack that only lends its jacks to the master."""

from micropython import const

from klik import console
from klik.drivers.bus.line import OVERRUN, Receiver, Transmitter
from klik.drivers.driver import Driver
from klik.drivers.link.answerer import Answerer
from klik.drivers.link.frames import FRAME, GREETING, MARKER
from klik.drivers.link.link import frames_per_pass
from klik.drivers.link.stream import BURST, PortStream
from klik.engine.ports.fast_path import BUFFER
from klik.engine.ports.port import Ports
from klik.midi.port_names import BUS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from klik.settings.model import Settings

_RING = const(2048)  # 100 ms of a busy master: credit bounds only our own share of what it sends


class Follower(Driver):
    def __init__(self, ports: Ports, settings: "Settings") -> None:
        ends = [ports.add(BUS + jack, can_wait=True) for jack in range(settings.local_jacks)]
        streams = [PortStream(port.input, port.output, BUFFER) for port in ends]
        if not settings.get("bus.in"):
            raise ValueError("`in` under [bus] has no pin")
        self._link = Answerer(streams, range(0), settings.get("bus.id"), self._on_presence)
        self._transmitter = Transmitter(settings.get("bus.out"), frames_per_pass(len(streams)))
        self._receiver = Receiver(settings.get("bus.in")[0], _RING)
        self._in_step = True
        self._link.hang_up()  # a master that has outlived our restart calls again at once

    def status(self) -> list[str]:
        link = self._link
        if not link.connected:
            return ["board %d waits for the master" % link.address]
        return [
            "board %d carries jack%d to jack%d" % (link.address, link.numbers.start + 1, link.numbers.stop)
        ]

    def run(self) -> "Iterator[None]":
        receiver, writer = self._receiver, self._transmitter.writer
        read, work, ring = self._link.reader(self._read_own), self._link.work, receiver.ring
        while True:
            if ring[receiver.at]:
                read(BURST)
            work(None if writer.end else writer)
            if writer.end:
                writer.flush()
            yield

    def poll(self, now: int) -> None:
        self._receiver.poll()
        self._link.poll(now)

    def idle_ms(self) -> int:
        return 0 if self._transmitter.writer.end or self._link.busy else 1000

    def _read_own(self, buffer: memoryview, most: int) -> int:
        """Pass over other boards' frames unread: copying and checking them all could not keep up."""
        receiver, streams = self._receiver, self._link.receivers
        ring, at = receiver.ring, receiver.at
        if most == FRAME and self._in_step and not ring[at - 1]:
            while at < _RING - FRAME and ring[at] == 0x100 | MARKER and ring[at + FRAME - 1]:
                header = ring[at + 1]
                if header & 15 == GREETING or streams[header >> 4 & 15]:
                    break
                for place in range(at, at + FRAME):  # not as a slice: see `jacks.pio`
                    ring[place] = 0
                at += FRAME
            receiver.at = at
        count = receiver.read(buffer, most)
        if count:
            self._in_step = count != OVERRUN
        return count

    def _on_presence(self, present: bool) -> None:
        console.say("Bus: %s." % self.status()[0])
