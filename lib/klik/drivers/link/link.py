"""The two ends of a serial link that carries several ports: how they meet, and notice a parting.

The caller (the bridge, or the master of a bus) sends CALL until it hears ANSWER, then STAY twice a
second. The answerer sends ANSWER to both, and is connected from a STAY that follows a CALL. So either
may start afresh at any time, and an end that writes but does not read never counts as there.
"""

from micropython import const

from klik.drivers.link.frames import GREETING, FrameWriter, read_frames
from klik.drivers.link.stream import BURST, PortStream

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from klik.drivers.link.frames import Read

PROTOCOL = const(1)
CALL = const(1)
ANSWER = const(2)
STAY = const(3)
GOODBYE = const(4)
GARBLED = const(0x80)  # added to an ANSWER: frames were lost since the last one


def frames_per_pass(streams: int) -> int:
    """The room that a link needs in its writer."""
    return streams * (BURST + 1) + 1


class Link:
    """What both ends do. A driver calls a `reader` when bytes wait, `work` in every pass, and `poll`."""

    def __init__(
        self, streams: list[PortStream], numbers: range, address: int, on_presence: "Callable[[bool], None]"
    ) -> None:
        self.streams = streams
        self.numbers = numbers  # of the streams, on the line
        self.address = address  # the answerer's
        self.connected = False
        self.busy = False  # `work` has more to do than to look at the outputs
        self.garbled = self.garbled_there = False  # on the way in, and out; whoever reports it clears it
        self.other_protocol = 0  # the other end's version, if it is not ours
        self.other_address = 0  # of an answerer that is on the wrong line
        self._on_presence = on_presence
        # Each open stream's `receive`, by its number: bound beforehand, as that halves the cost of the call.
        self.receivers: list[Callable[[int, int, int, int, int], None] | None] = [None] * 16
        self._open: list[PortStream] = []
        self._greeting = 0  # that is due
        self._turn = 0

    def reader(self, read: "Read") -> "Callable[[int], bool]":
        """A function that takes in up to so many frames, and says whether the line has run dry."""
        frames = read_frames(read, self._on_frame, self._on_garbage)
        next(frames)
        return frames.send

    def work(self, writer: FrameWriter | None) -> None:
        """Play what has come and, given a writer with room for a pass, send what is due."""
        if self.busy:
            if writer and self._greeting:
                numbers = self.numbers
                header = numbers.start << 4 | GREETING
                writer.add(header, self._greeting, PROTOCOL, self.address, numbers.stop - numbers.start)
                self._greeting = 0
            busy = self._greeting != 0
            for stream in self._open:
                if stream.due:
                    if stream.has_lost:
                        stream.has_lost = False
                        self.garbled = True
                    stream.catch_up(writer)
                    busy = busy or stream.due
            self.busy = busy
        if writer:
            for stream in self._open:
                output = stream.output
                if output.end or output.behind:
                    stream.send(writer)

    def hang_up(self) -> None:
        """Part, and say so."""
        self._disconnect()
        self._greet(GOODBYE)

    def _on_greeting(self, kind: int, first: int, count: int) -> None:
        raise NotImplementedError

    def _on_frame(self, header: int, first: int, second: int, third: int, count: int) -> None:
        if header & 15 != GREETING:
            receive = self.receivers[header >> 4]
            if receive:
                receive(header & 15, first, second, third, count)
                self.busy = True
        elif third != self.address:
            if first != CALL and first != STAY:
                self.other_address = third
        elif second == PROTOCOL:
            self.other_protocol = self.other_address = 0
            self._on_greeting(first, header >> 4, count)
        else:
            self.other_protocol = second
            if first == CALL:
                self.hang_up()  # the goodbye tells the caller our version

    def _on_garbage(self) -> None:
        self.garbled = self.connected

    def _greet(self, kind: int) -> None:
        self._greeting = kind
        self.busy = True

    def _tally_next(self) -> None:
        """Repeat one stream's counts, so that a lost last packet or a lost tally comes to light."""
        if self._open:
            self._turn = (self._turn + 1) % len(self._open)
            stream = self._open[self._turn]
            stream.due = stream.tally_due = self.busy = True

    def _connect(self, first: int, count: int) -> None:
        self.connected = True
        self._open = self.streams[: min(count, 16 - first)]
        for number, stream in enumerate(self._open, first):
            self.receivers[number] = stream.receive
            stream.open(number)
        self._on_presence(True)

    def _disconnect(self) -> None:
        if not self.connected:
            return
        self.connected = False
        streams, self._open = self._open, []
        for stream in streams:
            self.receivers[stream.number] = None
            stream.catch_up(None)  # what came just before the goodbye
            stream.close()
        for stream in streams:
            stream.input.lose_sender()
        self._on_presence(False)
