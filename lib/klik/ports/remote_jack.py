"""The master's lane to a follower's jack.

A follower that loses power forgets which notes sound, and the master notices only later. So the master
remembers the releases that may not have left the jack, and sends them again when the follower is back.
"""

from micropython import const

from klik.batch import BUFFER
from klik.midi import PEDAL
from klik.ports.frames import FrameWriter
from klik.ports.lane import WINDOW, Lane
from klik.ports.port import Port
from klik.source import no_keys

_SURE = const(4)  # tallies with nothing on its way, by when the jack has sent all that it was given
_NONE = no_keys()


class RemoteJack(Lane):
    def __init__(self, port: Port) -> None:
        super().__init__(port.inlet, port.outlet, BUFFER)
        self._unsure = no_keys()
        self._quiet_tallies = _SURE
        self._noted = 0  # bytes of the outlet's queue

    def open(self, number: int) -> None:
        super().open(number)
        self.inlet.pool.sender = self.inlet
        for key in range(PEDAL + 1):
            if channels := self._unsure[key]:
                for channel in range(16):
                    if channels >> channel & 1:
                        self.outlet.release(channel, key)

    def close(self) -> None:
        self._note_releases()
        self._noted = 0
        super().close()

    def send(self, writer: FrameWriter) -> None:
        outlet = self.outlet
        if not outlet.end:
            outlet.refill()
        if outlet.end:
            self._quiet_tallies = 0
            self._note_releases()
            super().send(writer)
            if not outlet.end:
                self._noted = 0

    def _on_tally(self, played: int) -> None:
        super()._on_tally(played)
        if self._credit == WINDOW and self._quiet_tallies < _SURE:
            self._quiet_tallies += 1
            if self._quiet_tallies == _SURE:
                self._unsure[:] = _NONE

    def _note_releases(self) -> None:
        queue, end = self.outlet.queue, self.outlet.end
        at = self._noted
        while at < end:
            status = queue[at]
            if 0x7F < status < 0xC0:
                if status < 0x90 or (status < 0xA0 and not queue[at + 2]):
                    self._unsure[queue[at + 1]] |= 1 << (status & 15)
                elif status > 0xAF and queue[at + 1] == 64 and queue[at + 2] < 64:
                    self._unsure[PEDAL] |= 1 << (status & 15)
                at += 2
            at += 1
        self._noted = end
