"""The board of a stack that owns USB and does all the routing."""

from micropython import const

from klik import console, memory
from klik.drivers.bus.line import Receiver, Transmitter
from klik.drivers.bus.remote_jack import RemoteJack
from klik.drivers.driver import Driver
from klik.drivers.link.caller import Caller
from klik.drivers.link.link import frames_per_pass
from klik.drivers.link.stream import BURST, PortStream
from klik.engine.ports.port import Ports
from klik.midi.port_names import JACK
from klik.ticks import since

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from klik.settings.model import Settings

_MASTER = const(4)
_STARTING_MS = const(3000)
_NAGGING_MS = const(10_000)


class _Board:
    """A follower, as the master knows it."""

    def __init__(self, address: int, jacks: range, streams: list[PortStream]) -> None:
        self.link = Caller(streams, jacks, address, self._on_presence)
        self.receiver: Receiver | None = None
        self._name = "board %d (jack%d to jack%d)" % (address, jacks.start + 1, jacks.stop)
        self._absence = "is missing"
        self._garbles = self._mismatch = 0
        self._reported = False
        self._quiet_since: int | None = None

    def listen(self, pin: str) -> None:
        """A pin that cannot be used costs only this board."""
        try:
            ring = 1024 if len(self.link.streams) <= 4 else 2048  # all that its credit lets it send
            self.receiver = Receiver(pin, ring)
        except (ValueError, RuntimeError) as error:
            self._absence = "is off: %s" % error

    def status(self) -> str:
        link = self.link
        if link.connected:
            state = "is connected" + (", with %d faults" % self._garbles if self._garbles else "")
        elif link.other_protocol:
            state = "has another version of the firmware: install the same on every board"
        elif link.other_address:
            state = "is missing: its pin has board %d, so check the id and the wiring" % link.other_address
        else:
            state = self._absence
        return self._name + " " + state

    def poll(self, now: int) -> None:
        link = self.link
        if self.receiver:
            self.receiver.poll()
            link.poll(now)
        if self._quiet_since is None:
            self._quiet_since = now
        quiet = since(now, self._quiet_since)
        mismatch = link.other_protocol or link.other_address
        if (mismatch and mismatch != self._mismatch) or (not self._reported and quiet > _STARTING_MS):
            self._report()
        self._mismatch = mismatch
        if link.garbled or link.garbled_there:
            if not self._garbles or not 0 <= quiet < _NAGGING_MS:
                self._quiet_since = now
                way = "from" if link.garbled else "to"
                console.say("Bus: a frame %s %s was garbled: check that wire." % (way, self._name))
            self._garbles += 1
            link.garbled = link.garbled_there = False

    def _on_presence(self, present: bool) -> None:
        self._absence = "has reset or gone"
        self._report()

    def _report(self) -> None:
        self._reported = True
        console.say("Bus: %s." % self.status())


class Master(Driver):
    def __init__(self, ports: Ports, settings: "Settings") -> None:
        self._boards: list[_Board] = []
        each, frames = settings.local_jacks, 0
        for first in range(each, settings.bus_jacks, each or 1):
            jacks = range(first, min(first + each, settings.bus_jacks))
            if memory.bus_jacks_that_fit(len(self._boards) + 1) < len(jacks):
                console.say(
                    "There is not enough memory for jack%d and up: their boards are left out." % (first + 1)
                )
                break
            streams: list[PortStream] = [RemoteJack(ports.add(JACK + jack)) for jack in jacks]
            self._boards.append(_Board(_MASTER + first // each, jacks, streams))
            frames += frames_per_pass(len(streams))
        self._transmitter = Transmitter(settings.get("bus.out"), frames)
        for board, pin in zip(self._boards, settings.get("bus.in")):
            board.listen(pin)

    def status(self) -> list[str]:
        return ["board %d is the master" % _MASTER] + [board.status() for board in self._boards]

    def run(self) -> "Iterator[None]":
        writer = self._transmitter.writer
        ends = [
            (receiver, board.link, board.link.reader(receiver.read), board.link.work)
            for board in self._boards
            if (receiver := board.receiver)
        ]
        while True:
            free = None if writer.end else writer
            for receiver, link, read, work in ends:
                if receiver.ring[receiver.at]:
                    read(BURST)
                if link.connected or link.busy:
                    work(free)
            if writer.end:
                writer.flush()
            yield

    def poll(self, now: int) -> None:
        for board in self._boards:
            board.poll(now)

    def idle_ms(self) -> int:
        return 0 if self._transmitter.writer.end or any(board.link.busy for board in self._boards) else 1000
