"""The master's stream to a follower's jack.

A follower that loses power forgets which notes sound, and the master notices only later. So the master
remembers the releases that may not have left the jack, and sends them again when the follower is back.
"""

from micropython import const

from klik.drivers.link.frames import FrameWriter
from klik.drivers.link.stream import WINDOW, PortStream
from klik.engine.ports.fast_path import BUFFER
from klik.engine.ports.output import Output
from klik.engine.ports.port import Port
from klik.midi import NOTE_OFF, SYSEX_START
from klik.midi.keys import NO_KEYS, each_key, is_release, key_of, new_key_set

_SURE = const(4)  # tallies with nothing on its way, by when the jack has sent all that it was given


class RemoteJack(PortStream):
    def __init__(self, port: Port) -> None:
        super().__init__(port.input, port.output, BUFFER)
        self._unsure = new_key_set()
        self._quiet_tallies = _SURE
        self._noted = 0  # bytes of the output's queue

    def open(self, number: int) -> None:
        super().open(number)
        self.input.traffic.sender = self.input
        each_key(self._unsure, Output.release, self.output)

    def close(self) -> None:
        self._note_releases()
        self._noted = 0
        super().close()

    def send(self, writer: FrameWriter) -> None:
        output = self.output
        if not output.end:
            output.refill()
        if output.end:
            self._quiet_tallies = 0
            self._note_releases()
            super().send(writer)
            if not output.end:
                self._noted = 0

    def _on_tally(self, played: int) -> None:
        super()._on_tally(played)
        if self._credit == WINDOW and self._quiet_tallies < _SURE:
            self._quiet_tallies += 1
            if self._quiet_tallies == _SURE:
                self._unsure[:] = NO_KEYS

    def _note_releases(self) -> None:
        queue, end = self.output.queue, self.output.end
        for at in range(self._noted, end - 1):
            status = queue[at]
            if NOTE_OFF <= status < SYSEX_START and is_release(status, queue[at + 1], queue[at + 2]):
                self._unsure[key_of(status, queue[at + 1])] |= 1 << (status & 15)
        self._noted = end
