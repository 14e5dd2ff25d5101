"""All that touches CircuitPython's own memory: its USB descriptors, and TinyUSB's two MIDI FIFOs.

Their layouts are private, so this runs only where `support` allows. Everything is found by its signature.
A ValueError names what was not as expected, and then the host sees what it would have seen anyway.
"""

import struct
import sys

import memorymap
import microcontroller
import supervisor
import usb_midi
from micropython import const

from klik.drivers.usb.descriptors import SERIAL_SLOT, STRING_SLOTS, split, string

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from klik.drivers.usb.packet_ports import Endpoints

_RAM = const(0x20000000)
_NEAR = const(0x4000)  # the static variables in question lie less than this above TinyUSB's
_STOCK_MIDI_PARTS = [9, 9, 9, 7, 6, 6, 9, 9, 7, 5, 7, 5]  # their lengths
_FILE_NAME = b"code.py\0"

# TinyUSB's MIDI state: 16 bytes, then two FIFO records, then their two buffers.
_IN_ENDPOINT = const(1)  # 0 until a host has configured the board
_STREAMS = const(3)  # 12 bytes: the half-made packets of `usb_midi`'s writer and reader
_WRITER_INDEX = const(7)
_RECORDS = const(16)
_RECORD = const(20)
_FIFO = const(128)
_TRANSFER = const(64)
# The records as 16-bit words.
_RX_HEAD = const(4)
_RX_TAIL = const(5)
_TX_HEAD = const(14)
_TX_TAIL = const(15)


class Internals:
    """Making one changes nothing. Positions count from the start of RAM."""

    def __init__(self) -> None:
        self._ram = _whole_ram()
        self._view = memoryview(self._ram)
        self.serial = "".join("%02X" % byte for byte in microcontroller.cpu.uid)
        self._midi = self._find_midi_state()
        self._start, self.configuration = self._find_configuration()

    def replace(self, configuration: bytes, strings: dict[int, bytes]) -> None:
        """Give the next host other descriptors. Call it once after a reset, while USB is detached."""
        parts = split(self.configuration)[-len(_STOCK_MIDI_PARTS) :]
        _expect([len(part) for part in parts] == _STOCK_MIDI_PARTS, "the MIDI descriptor")
        holder = _only(self._holders(self._start), "the descriptor's pointer")
        table = self._find_string_table(parts[0][8] + 3)  # the last strings are that one, and the two jacks'
        block = _FILE_NAME + configuration + bytes(len(configuration) % 2)
        pointers = [(holder, len(_FILE_NAME))]
        for slot, text in strings.items():
            pointers.append((table + 4 * slot, len(block)))
            block += text
        kept = self._keep(block)
        for at, offset in pointers:
            self._point(at, kept + offset)
        self.configuration = configuration

    def open_endpoints(self) -> "Endpoints":
        """Use them in place of `usb_midi.ports`. They allocate nothing, and use no global of this module."""
        view, at = self._view, self._midi + _RECORDS
        state, records = view[self._midi : at], view[at : at + 2 * _RECORD].cast("H")
        at += 2 * _RECORD
        received, unsent = view[at : at + _FIFO], view[at + _FIFO : at + 2 * _FIFO]
        listen, flush = usb_midi.ports[0].readinto, usb_midi.ports[1].write  # type: ignore[union-attr]
        scratch = bytearray(1)

        # TinyUSB runs only at jumps and returns, so lines with no branch between them are atomic.
        # Each FIFO is emptied or filled whole, from its start, and so it never wraps.

        def read(buffer: bytearray) -> int:
            if not records[_RX_HEAD]:
                return 0
            buffer[:] = received
            size = records[_RX_HEAD]
            records[_RX_HEAD] = 0
            if size > _FIFO - _TRANSFER:  # TinyUSB has stopped listening, for lack of room
                listen(scratch)
            return size & ~3

        def is_free() -> bool:
            return state[_IN_ENDPOINT] != 0 and records[_TX_HEAD] == records[_TX_TAIL]

        def send(size: int) -> None:
            records[_TX_TAIL] = 0
            records[_TX_HEAD] = size
            flush(b"\x90")  # a third of a message: it starts the transfer, and is then forgotten
            state[_WRITER_INDEX] = 0

        state[_STREAMS : _STREAMS + 12] = bytes(12)
        records[_RX_HEAD] = records[_RX_TAIL] = 0
        listen(scratch)
        return read, is_free, unsent, send

    def _find_midi_state(self) -> int:
        """Two FIFO records of 128 single bytes, which point at the two buffers behind them."""
        shape = struct.pack("<HH", _FIFO, 1)
        for at in self._matches(shape):
            rx, tx, buffers = at - 4, at - 4 + _RECORD, at - 4 + 2 * _RECORD
            points_at_buffers = self._target(rx) == buffers and self._target(tx) == buffers + _FIFO
            if points_at_buffers and self._ram[tx + 4 : tx + 8] == shape:
                return rx - _RECORDS
        raise ValueError("the MIDI buffers")

    def _find_configuration(self) -> tuple[int, bytes]:
        """The one in use, which must end with the MIDIStreaming interface."""
        ram = self._ram
        for at in self._matches(b"\x01\x00\xa0\x32"):
            start = at - 5
            if ram[start : start + 2] == b"\x09\x02" and self._holders(start):
                found = bytes(self._view[start : start + ram[start + 2] + 256 * ram[start + 3]])
                interfaces = [part[4:7] for part in split(found) if part[1:2] == b"\4"]
                _expect(interfaces[-1:] == [b"\2\1\3"], "the MIDI interface")
                return start, found
        raise ValueError("the descriptor")

    def _find_string_table(self, used: int) -> int:
        """The strings lie end to end, and the slots after them are empty."""
        ram = self._ram
        for at in self._matches(string(self.serial)):
            for holder in self._holders(at):
                table = holder - 4 * SERIAL_SLOT
                slots = [self._target(table + 4 * slot) for slot in range(STRING_SLOTS)]
                if all(slot == -_RAM for slot in slots[used:]) and all(
                    0 < slots[n] < len(ram) and slots[n] + ram[slots[n]] == slots[n + 1]
                    for n in range(1, used - 1)
                ):
                    return table
        raise ValueError("the table of names")

    def _keep(self, block: bytes) -> int:
        """Copy bytes to where they outlast every reload.

        `set_next_code_file` copies a whole name, past its NUL, out of Python's heap. With its pointer
        to the copy cleared, CircuitPython never uses or frees it.
        """
        supervisor.set_next_code_file(block)  # type: ignore[arg-type]
        try:
            for at in self._matches(block):
                if self._target(at - 4) == at and (holders := self._holders(at - 12)):
                    self._point(_only(holders, "the spare memory"), -_RAM)
                    return at
            raise ValueError("the spare memory")
        except BaseException:
            supervisor.set_next_code_file(None)  # frees the copy
            raise

    def _matches(self, pattern: bytes, start: int = 16, end: int = 1 << 20) -> "Iterator[int]":
        while (start := self._ram.find(pattern, start + 1, end)) >= 0:
            yield start

    def _holders(self, target: int) -> list[int]:
        """The static variables that point at a place. Three bytes of a pointer cannot find themselves."""
        found = self._matches(target.to_bytes(3, "little"), end=min(target, self._midi + _NEAR))
        return [at for at in found if at % 4 == 0 and self._target(at) == target]

    def _target(self, at: int) -> int:
        return int(struct.unpack_from("<I", self._ram, at)[0]) - _RAM

    def _point(self, at: int, target: int) -> None:
        struct.pack_into("<I", self._ram, at, _RAM + target)


def _whole_ram() -> bytearray:
    """A bytearray whose bytes are the chip's RAM, in place. It must never be resized."""
    size = 0x42000 if sys.platform == "RP2040" else 0x82000
    raw = memorymap.AddressRange(start=_RAM, length=size)
    window = bytearray(b"klik")
    fields = id(window) - _RAM + 8  # its length and its pointer
    _expect(0 <= fields < size, "the heap")
    length, items = struct.unpack("<II", raw[fields : fields + 8])
    _expect(length == 4 and raw[items - _RAM : items - _RAM + 4] == window, "a bytearray")
    raw[fields : fields + 8] = struct.pack("<II", size, _RAM)
    return window


def _expect(condition: bool, what: str) -> None:
    if not condition:
        raise ValueError(what)


def _only(found: list[int], what: str) -> int:
    _expect(len(found) == 1, what)
    return found[0]
