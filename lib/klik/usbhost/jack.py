"""A jack that stands for a cable of whichever device is plugged in."""

from micropython import const

from klik.midi import NO_KEY, is_press, key_of
from klik.ticks import WRAP
from klik.usbhost.packer import Packer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.ports.port import Port
    from klik.usbhost.link import Link

# Output keeps to a MIDI wire's pace, so that a device with a wire behind it need not refuse a write:
# a refusal costs the whole timeout. The unit is 40 µs.
_BYTE = const(8)
_MILLISECOND = const(25)
_BURST_MS = const(16)


class Jack:
    def __init__(self, number: int, port: "Port") -> None:
        self.number = number
        self.inlet = port.inlet
        self.outlet = port.outlet
        self.taken = False
        self.owner: object = None  # the device that has it, or had it last
        self._packer = Packer(0)
        self._credit = self._paced_at = 0
        self._status = -1
        self._releases: list[tuple[int, int]] = []  # taken from the outlet, but never delivered

    def connect(self, cable: int) -> None:
        self._packer = Packer(cable)
        self.outlet.connect()
        self.inlet.pool.sender = self.inlet
        for channel, key in self._releases:
            self.outlet.release(channel, key)
        self._releases.clear()

    def disconnect(self, unsent: bytes) -> None:
        """Of `unsent` and of the queue, only releases are kept: the rest is stale when a device comes."""
        outlet = self.outlet
        outlet.disconnect()
        unsent += bytes(outlet.queue[: outlet.end])
        outlet.end = 0
        for at, status in enumerate(unsent):
            key = key_of(status, unsent[at + 1]) if 0x80 <= status < 0xC0 else NO_KEY
            if key != NO_KEY and not is_press(status, unsent[at + 2]):
                self._releases.append((status & 15, key))
            elif status > 0x7F and status != 0xF7:
                outlet.dropped = (outlet.dropped + 1) & WRAP

    def pack(self, link: "Link", now: int) -> None:
        """Move to the link's outbox what has room there and is due."""
        elapsed = (now - self._paced_at) & WRAP
        self._paced_at = now
        credit = self._credit + (elapsed if elapsed < _BURST_MS else _BURST_MS) * _MILLISECOND
        if credit > _BURST_MS * _MILLISECOND:
            credit = _BURST_MS * _MILLISECOND
        outlet, packer = self.outlet, self._packer
        queue, outbox = outlet.queue, link.outbox
        while credit > 0 and link.pending < link.room:
            if outlet.behind and not outlet.end:
                outlet.refill()
            if not outlet.end:
                break
            taken = 0
            while taken < outlet.end:
                byte = queue[taken]
                taken += 1
                if byte != self._status:  # a wire would use running status
                    credit -= _BYTE
                    if 0x80 <= byte < 0xF8:
                        self._status = byte if byte < 0xF0 else -1
                if packer.add(byte, outbox, link.pending):
                    link.pending += 4
                    if credit <= 0 or link.pending == link.room:
                        break
            outlet.advance(taken)
            outlet.sent = (outlet.sent + taken) & WRAP
        self._credit = credit
