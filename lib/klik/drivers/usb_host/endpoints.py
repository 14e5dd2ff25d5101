"""Carries USB-MIDI event packets to and from one pair of a device's endpoints.

It needs only `usb.core`, so it also runs over PyUSB. No method makes more than one transfer.
"""

from array import array

from micropython import const
from usb.core import USBError, USBTimeoutError

from klik.midi import DATA_BYTES
from klik.midi.packets import SIZES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from usb.core import Device

    from klik.drivers.usb_host.descriptors import Endpoint

# An endpoint gets one try in each 1 ms frame, and the first millisecond of a timeout may be all but over.
_READ_MS = const(2)
_WRITE_MS = const(3)

_MESSAGE_CODES = const(0x7F0C)  # a bit for each code whose packet is a whole message


class Endpoints:
    def __init__(self, device: "Device", source: "Endpoint", sink: "Endpoint") -> None:
        self.inputs = source.cables
        self.outputs = sink.cables
        self.ready = True  # for `receive` and `send`
        self.can_wait = True  # the device keeps what is not read
        self.errors = 0  # failed transfers, other than timeouts
        self.inbox = array("B", bytes(source.size))
        # A write is one transaction, so one that times out has not been taken in part.
        self.outbox = bytearray(sink.size & ~3)
        self.room = len(self.outbox)
        self.pending = 0  # bytes of the outbox
        self._device = device
        self._source = source.address
        self._sink = sink.address
        self._blank = bytes(source.size)
        self._inbox_view = memoryview(self.inbox)  # assigning to a slice of an array allocates
        self._whole_packets = source.size & ~3
        self._writes = [memoryview(self.outbox)[:count] for count in range(0, self.room + 1, 4)]
        self._timeouts_raise = False

    def do_chore(self, now: int) -> bool:
        """Make a transfer that the device needs besides its MIDI, and say whether one was due."""
        return False

    def stop(self) -> None:
        """Take leave of a device that is still there."""

    def receive(self) -> int:
        """Read into `inbox`, and say how many of its bytes may be packets."""
        inbox = self.inbox
        self._inbox_view[:] = self._blank
        count = self._read(self._source, inbox)
        if not count and (inbox[0] or inbox[1]):
            # Data that comes as the time runs out is acknowledged and stored, yet reported as a timeout.
            return self._whole_packets
        return count & ~3

    def length_at(self, at: int) -> int:
        """How many MIDI bytes follow the packet header at `inbox[at]`."""
        code = self.inbox[at] & 15
        status = self.inbox[at + 1]
        if status > 0x7F and _MESSAGE_CODES >> code & 1:  # some devices get the code wrong
            return 1 + DATA_BYTES[status]
        return SIZES[code]

    def send(self) -> bool:
        """Offer the pending packets to the device, and say whether it took them."""
        if not self._write(self._sink, self._writes[self.pending >> 2]):
            return False
        self.pending = 0
        return True

    def _read(self, endpoint: int, buffer: "array[int]") -> int:
        try:
            if self._timeouts_raise:
                return self._device.read(endpoint, buffer, _READ_MS)
            return self._device.read(endpoint, buffer, _READ_MS, raise_on_timeout=False)
        except TypeError:  # PyUSB, or CircuitPython before 10.3, where each timeout allocates
            if self._timeouts_raise:
                raise
            self._timeouts_raise = True
            return self._read(endpoint, buffer)
        except USBTimeoutError:
            pass
        except USBError:
            self.errors += 1
        return 0

    def _write(self, endpoint: int, data: "bytes | memoryview") -> bool:
        try:
            return self._device.write(endpoint, data, _WRITE_MS) > 0
        except USBTimeoutError:
            pass
        except USBError:
            self.errors += 1
        return False
