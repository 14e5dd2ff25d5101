"""The input half of a port: it takes bytes from a driver, and notices when its sender falls silent or goes.

A driver reads at most `batch` bytes into `fast_path.BUFFER`, or into the buffer that it gave `listen`, and
calls `feed(count)`. That says how many bytes of an unfinished three-byte message have come. If any have, the
next batch may go straight to `parse`, in BUFFER. It feeds nothing while the input is `paused`, and calls
`overrun` after it has lost bytes. One that can hold its sender back first asks `held_by and must_wait()`.
"""

from micropython import const

from klik import console
from klik.engine.ports.fast_path import BATCH, BUFFER, VIEWS, ByteSource, forward, parse
from klik.engine.ports.sender import Traffic, alone
from klik.midi import SYSEX_START, UNDEFINED
from klik.midi.parser import Parser
from klik.ticks import WRAP, since

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Protocol

    class CommandReader(Protocol):
        """Picks commands out of an input's sysex, and hands the rest back with `pass_sysex_on`."""

        def begin(self) -> None: ...
        def add(self, input: "Input", byte: int) -> None: ...
        def end(self, input: "Input", complete: bool) -> None: ...


_PIPED_BATCH = const(18)
_SYSEX_SILENCE_MS = const(500)
_SENSING_SILENCE_MS = const(330)  # the standard's 300 ms, and its 10% margin


class Input(ByteSource):
    def __init__(
        self, traffic: Traffic, can_wait: bool = False, commands: "CommandReader | None" = None
    ) -> None:
        super().__init__(traffic, can_wait)
        self.parser = Parser(self)
        self.batch = BATCH
        self.overruns = 0  # times that its driver's buffer ran over
        self.heard_at = self._sysex_at = 0
        self._commands = commands
        self.listen(BUFFER)

    def listen(self, source: bytearray) -> None:
        """Start parsing batches that lie in `source`."""
        self._source = source
        parsing = parse(self, self.parser)
        next(parsing)
        self.parse: Callable[[int], int] = parsing.send
        forwarding = forward(self, source, self.parse)
        next(forwarding)
        self.feed: Callable[[int], int] = forwarding.send

    def recover(self) -> None:
        """Start parsing afresh, if an exception has ended it."""
        try:
            self.parse(0)
            self.feed(0)
        except StopIteration:
            self.listen(self._source)

    def feed_or_keep(self, count: int) -> None:
        """As `feed`, for a driver that cannot leave the bytes in BUFFER unread while the input is paused."""
        if self.paused:
            self.unparsed += VIEWS[count]
        else:
            self.feed(count)

    def resume(self) -> None:
        """Play what came during the pause. That may hold the next command, and so pause it again."""
        self.paused = False
        rest, self.unparsed = self.unparsed, b""
        while rest and not self.paused:
            batch, rest = rest[:BATCH], rest[BATCH:]
            BUFFER[: len(batch)] = batch
            self.parse(len(batch))
        self.unparsed += rest

    def lose_sender(self) -> None:
        """The sender is gone: finish what it left open, and release what it held."""
        self.traffic.sender = self
        self.sensing = False
        self.unparsed = b""
        self.parser.cut_short(0)
        self.release_all()

    def overrun(self) -> None:
        """Bytes were lost, and releases may have been among them."""
        self.overruns = (self.overruns + 1) & WRAP
        self.overloaded = False
        self.feed(0)
        BUFFER[0] = UNDEFINED  # it ends whatever was under way
        self.parse(1)
        self.lose_sender()

    def poll(self, now: int) -> None:
        """Notice silence. Being held back is not silence."""
        waiting = self.paused or (self.held_by is not None and self.must_wait())
        parser = self.parser
        if self.heard or waiting:
            parser.messages = (parser.messages + (self.heard - self.parsed) // 3) & WRAP
            self.heard = self.parsed = 0
            self.heard_at = now
        elif self.sensing and since(now, self.heard_at) > _SENSING_SILENCE_MS:
            self.lose_sender()
        if parser.status == SYSEX_START:
            if self.sysex_heard or waiting:
                self.sysex_heard = False
                self._sysex_at = now
            elif since(now, self._sysex_at) >= _SYSEX_SILENCE_MS:
                self.traffic.sender = self
                parser.cut_short(0)

    def pass_sysex_on(self) -> None:
        """Send the F0 along the route. The body then goes to the outputs that took it."""
        self.in_sysex = True
        self.send(SYSEX_START, 0, 0)
        self.traffic.sender = self

    def on_sysex_start(self) -> None:
        self.sysex_heard = True
        if self._commands is None:
            self.pass_sysex_on()
        else:
            self._commands.begin()

    def on_sysex_byte(self, byte: int) -> None:
        self.sysex_heard = True
        if self.in_sysex:
            self.extend_sysex(alone(byte))
        elif self._commands is not None:
            self._commands.add(self, byte)

    def on_sysex_end(self, complete: bool) -> None:
        if self._commands is not None and not self.in_sysex:
            try:
                self._commands.end(self, complete)
            except Exception as error:  # the rest of the batch is still to be parsed
                console.report(error)
        self.close_sysex()

    def _choose_path(self) -> None:
        ByteSource._choose_path(self)
        # Pipes are slow, and can multiply a message: so a sender that can wait is read one at a time.
        self.batch = BATCH if not self.route.needs_dispatcher else 3 if self.can_wait else _PIPED_BATCH
