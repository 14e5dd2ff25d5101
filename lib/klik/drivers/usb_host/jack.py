"""A jack that stands for a cable of whichever device is plugged in."""

from micropython import const

from klik.midi import NOTE_OFF, SYSEX_END, SYSEX_START
from klik.midi.keys import is_release, key_of
from klik.midi.packets import Packer
from klik.ticks import WRAP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.drivers.usb_host.endpoints import Endpoints
    from klik.engine.ports.port import Port

# Output keeps to a MIDI wire's pace, so that a device with a wire behind it need not refuse a write:
# a refusal costs the whole timeout. The unit is 40 µs.
_BYTE = const(8)
_MILLISECOND = const(25)
_BURST_MS = const(16)


class Jack:
    def __init__(self, port: "Port") -> None:
        self.number = port.number
        self.input = port.input
        self.output = port.output
        self.taken = False
        self.owner: object = None  # the device that has it, or had it last
        self._packer = Packer(0)
        self._credit = self._paced_at = 0
        self._status = -1
        self._releases: list[tuple[int, int]] = []  # taken from the output, but never delivered

    def connect(self, cable: int) -> None:
        self._packer = Packer(cable)
        self.output.connect()
        self.input.traffic.sender = self.input
        for channel, key in self._releases:
            self.output.release(channel, key)
        self._releases.clear()

    def disconnect(self, unsent: bytes) -> None:
        """Of `unsent` and of the queue, only releases are kept: the rest is stale when a device comes."""
        output = self.output
        output.disconnect()
        unsent += bytes(output.queue[: output.end]) + bytes(2)
        output.end = 0
        for at, status in enumerate(unsent):
            if NOTE_OFF <= status < SYSEX_START and is_release(status, unsent[at + 1], unsent[at + 2]):
                self._releases.append((status & 15, key_of(status, unsent[at + 1])))
            elif status >= NOTE_OFF and status != SYSEX_END:
                output.backlog.count_drop()

    def pack(self, endpoints: "Endpoints", now: int) -> None:
        """Move to the endpoints's outbox what has room there and is due."""
        elapsed = (now - self._paced_at) & WRAP
        self._paced_at = now
        credit = self._credit + (elapsed if elapsed < _BURST_MS else _BURST_MS) * _MILLISECOND
        if credit > _BURST_MS * _MILLISECOND:
            credit = _BURST_MS * _MILLISECOND
        output, packer = self.output, self._packer
        queue, outbox = output.queue, endpoints.outbox
        while credit > 0 and endpoints.pending < endpoints.room:
            if output.behind and not output.end:
                output.refill()
            if not output.end:
                break
            taken = 0
            while taken < output.end:
                byte = queue[taken]
                taken += 1
                if byte != self._status:  # a wire would use running status
                    credit -= _BYTE
                    if 0x80 <= byte < 0xF8:
                        self._status = byte if byte < 0xF0 else -1
                if packer.add(byte, outbox, endpoints.pending):
                    endpoints.pending += 4
                    if credit <= 0 or endpoints.pending == endpoints.room:
                        break
            output.advance(taken)
            output.sent = (output.sent + taken) & WRAP
        self._credit = credit
