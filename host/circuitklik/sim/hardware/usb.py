"""The USB device of a board, between TinyUSB's buffers and the host."""

from collections import deque
from collections.abc import Callable, Iterator

from circuitklik.board.kinds import BoardKind
from circuitklik.sim.hardware import descriptors
from circuitklik.sim.hardware.host_packets import PACKET_SIZES, packets
from circuitklik.sim.hardware.packets import Packer, is_well_formed
from circuitklik.sim.runtime.timeline import MS, Timeline

SERIAL_BUFFER = 256
MIDI_FIFO = 128
HID_DEVICES = ("KEYBOARD", "MOUSE", "CONSUMER_CONTROL")
_MIDI_BUFFER_PACKETS = 32
_HOST_POLL_US = 125
_DEBOUNCE_US = 100 * MS  # from when a board appears until the host configures it
# The firmware looks at plugs and terminals only now and then, so time does not skip just after a change.
_ATTENTION_US = 50 * MS


class _Endpoint:
    """What a port sends waits in a buffer until the host polls it, which it does while `reading`."""

    def __init__(self, usb: "Usb") -> None:
        self.on_receive: Callable[[bytes], None] | None = None
        self._usb = usb
        self._reading = True
        self._poll_due = False
        self._received = bytearray()

    @property
    def reading(self) -> bool:
        return self._reading

    @reading.setter
    def reading(self, reading: bool) -> None:
        self._reading = reading
        self._await_host()

    def read(self) -> bytes:
        """What the host has received, unless `on_receive` took it."""
        data = bytes(self._received)
        self._received.clear()
        return data

    def _await_host(self) -> None:
        if not self._poll_due:
            self._poll_due = True
            self._usb.timeline.after(_HOST_POLL_US, self._host_polls)

    def _host_polls(self) -> None:
        self._poll_due = False
        if self._reading and self._usb.connected and (data := self._drain()):
            self._usb.wake()
            (self.on_receive or self._received.extend)(data)

    def _drain(self) -> bytes:
        raise NotImplementedError


class SerialPort(_Endpoint):
    """The host uses `is_open`, `reading`, `write` and `read`; the board uses `take` and `put`."""

    def __init__(self, usb: "Usb", enabled_at_reset: bool) -> None:
        super().__init__(usb)
        self.enabled = self._enabled_at_reset = enabled_at_reset
        self.to_board = bytearray()
        self.to_host = bytearray()
        self._is_open = False

    @property
    def is_open(self) -> bool:
        return self._is_open

    @is_open.setter
    def is_open(self, is_open: bool) -> None:
        self._is_open = is_open
        self._usb.note_change()
        self._await_host()

    @property
    def connected(self) -> bool:
        return self._is_open and self.enabled and self._usb.connected

    def write(self, data: bytes) -> None:
        if data and self.connected:
            self.to_board += data
            self._usb.wake()

    def take(self, most: int) -> bytes:
        data = bytes(self.to_board[: min(most, SERIAL_BUFFER)])
        if data:
            del self.to_board[: len(data)]
            self._usb.wake()
        return data

    def put(self, data: bytes) -> int:
        if not self.connected:
            # With no terminal TinyUSB overwrites its buffer, and the last of it greets the next terminal.
            self.to_host[:] = (self.to_host + data)[-SERIAL_BUFFER:]
            return len(data)
        fits = data[: SERIAL_BUFFER - len(self.to_host)]
        self.to_host += fits
        self._await_host()
        return len(fits)

    def clear(self) -> None:
        self.to_board.clear()
        self.to_host.clear()

    def _drain(self) -> bytes:
        if not self._is_open:
            return b""
        data = bytes(self.to_host)
        self.to_host.clear()
        return data


class MidiPort(_Endpoint):
    """The class-compliant port. The host discards malformed packets, and lists them in `corrupt`."""

    def __init__(self, usb: "Usb") -> None:
        super().__init__(usb)
        self.corrupt: list[bytes] = []
        self.to_board: deque[bytes] = deque()
        self._to_host: list[tuple[int, bytes]] = []
        self._packer = Packer()
        self._taken_at = -1
        self._packets_ready = 0

    def write(self, data: bytes) -> None:
        if self._usb.connected:
            self.to_board.extend(data[start : start + 3] for start in range(0, len(data), 3))
            self._usb.wake()

    def write_padding(self) -> None:
        """Send an all-zero packet, as some hosts do to fill a transfer."""
        self.to_board.append(b"")

    def take(self, most: int) -> tuple[bytes, bool]:
        """Up to `most` bytes, and whether a padding packet ended them."""
        if not self.to_board:
            return b"", False
        self._usb.wake()
        if self._taken_at != self._usb.timeline.now:
            self._taken_at, self._packets_ready = self._usb.timeline.now, _MIDI_BUFFER_PACKETS
        data = b""
        while self.to_board and self._packets_ready and len(data) < most:
            self._packets_ready -= 1
            packet = self.to_board.popleft()
            if not packet:
                return data, True
            data += packet
        if len(data) > most:
            self.to_board.appendleft(data[most:])
            self._packets_ready += 1
        return data[:most], False

    def put(self, data: bytes) -> int:
        taken = 0
        for byte in data:
            if len(self._to_host) >= _MIDI_BUFFER_PACKETS:
                break
            taken += 1
            if packet := self._packer.add(byte):
                self._to_host.append(packet)
        self._await_host()
        return taken

    def clear(self) -> None:
        self.to_board.clear()
        self._to_host.clear()
        self._packer = Packer()

    def _drain(self) -> bytes:
        data = b""
        for code, payload in self._to_host:
            if is_well_formed(code, payload):
                data += payload
            else:
                self.corrupt.append(payload)
        self._to_host.clear()
        return data


class SeparatePorts(_Endpoint):
    """The MIDI endpoints once the firmware has described cables of its own. They carry whole packets."""

    def __init__(self, usb: "Usb") -> None:
        super().__init__(usb)
        self.names: list[str] = []
        self.to_board = bytearray()
        self._to_host = b""

    def write(self, cable: int, data: bytes) -> None:
        self.write_packets(packets(data, cable))

    def write_packets(self, data: bytes) -> None:
        if self._usb.connected:
            self.to_board += data
            self._usb.wake()

    def take(self) -> bytes:
        data = bytes(self.to_board[:MIDI_FIFO])
        if data:
            del self.to_board[:MIDI_FIFO]
            self._usb.wake()
        return data

    def is_free(self) -> bool:
        return self._usb.connected and not self._to_host

    def put(self, data: bytes) -> None:
        self._to_host = data
        self._await_host()

    def clear(self) -> None:
        self.to_board.clear()
        self._to_host = b""

    def by_cable(self, data: bytes) -> Iterator[tuple[int, bytes]]:
        """The MIDI bytes in packets. Malformed ones are listed in `midi.corrupt`."""
        for at in range(0, len(data), 4):
            cable, code = divmod(data[at], 16)
            payload = data[at + 1 : at + 1 + PACKET_SIZES[code]]
            if cable < len(self.names) and payload and _fits(code, payload):
                yield cable, payload
            else:
                self._usb.midi.corrupt.append(data[at : at + 4])

    def _drain(self) -> bytes:
        data, self._to_host = self._to_host, b""
        return data


def _fits(code: int, payload: bytes) -> bool:
    if code == 0xF:
        return payload >= b"\xf8"
    return is_well_formed(code, payload) and (code < 0x8 or payload[0] >> 4 == code)


class Usb:
    def __init__(self, timeline: Timeline, kind: BoardKind, wake: Callable[[], None]) -> None:
        self.timeline = timeline
        self._kind = kind
        self._wake_chip = wake
        self.console = SerialPort(self, enabled_at_reset=True)
        self.data = SerialPort(self, enabled_at_reset=False)
        self.midi = MidiPort(self)
        self.ports = SeparatePorts(self)
        self.configuration = b""
        self.unexpected = ""  # set it to have the firmware find this part of CircuitPython's memory amiss
        self.attached = True  # the pull-up, by which the host sees the board
        self._attached_at = 0
        self.identity: dict[str, str | int] = {}
        self.hid_devices: tuple[str, ...] = HID_DEVICES
        self.drive_visible = self.drive_writable = True  # for the host
        self.started = False
        self.connections = 0
        self._plugged = False
        self._changed_at = self._woken_at = 0

    @property
    def connected(self) -> bool:
        return self._plugged and self.started and self.attached

    @property
    def configured(self) -> bool:
        return self.connected and self.timeline.now >= self._attached_at + _DEBOUNCE_US

    def attach(self, attached: bool) -> None:
        if attached != self.attached:
            self.attached, self._attached_at = attached, self.timeline.now
            self._enumerate()

    def plug(self, plugged: bool) -> None:
        if plugged != self._plugged:
            self._plugged = plugged
            self._enumerate()

    def start(self) -> None:
        self.started, self._attached_at = True, self.timeline.now
        self._enumerate()

    def reset(self) -> None:
        self.started, self.attached = False, True
        self.configuration, self.ports.names = descriptors.stock_configuration(), []
        vid, pid = self._kind.usb_ids
        self.identity = {
            "vid": vid,
            "pid": pid,
            "manufacturer": "Raspberry Pi",
            "product": self._kind.product,
        }
        self.hid_devices = HID_DEVICES
        self.drive_visible = self.drive_writable = True
        for port in self.console, self.data:
            port.enabled = port._enabled_at_reset
        self._enumerate()

    def wake(self) -> None:
        self._woken_at = self.timeline.now
        self._wake_chip()

    def note_change(self) -> None:
        self._changed_at = self.timeline.now
        self.wake()

    def needs_attention(self) -> bool:
        unread = self.console.to_board or self.data.to_board or self.midi.to_board or self.ports.to_board
        return self.timeline.now - (self._woken_at if unread else self._changed_at) < _ATTENTION_US

    def _enumerate(self) -> None:
        self.connections += 1
        self.console.clear()
        self.data.clear()
        self.midi.clear()
        self.ports.clear()
        self.note_change()
