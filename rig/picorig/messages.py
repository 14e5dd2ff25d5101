"""Between MIDI bytes and what the emulator carries: USB-MIDI packets, and timed bytes on a pin."""

from collections.abc import Iterable, Iterator

from circuitklik.sim.packets import Packer
from picorig.firmware import OUT_PINS
from picorig.pico import Output, Timed

BYTE_US = 320
_SINGLE_BYTE = 0xF
_PACKET_SIZES = (0, 0, 2, 3, 3, 1, 2, 3, 3, 3, 3, 3, 2, 2, 3, 1)


def packets(messages: bytes) -> bytes:
    """MIDI bytes as event packets. Those at the end that fill no packet go one by one."""
    packer = Packer()
    whole = [packet for byte in messages if (packet := packer.add(byte))]
    rest = messages[sum(len(payload) for _, payload in whole) :]
    singles = [(_SINGLE_BYTE, bytes([byte])) for byte in rest]
    return b"".join(bytes([code]) + payload.ljust(3, b"\0") for code, payload in whole + singles)


def unpacked(packets: Iterable[Timed]) -> list[Timed]:
    return [Timed(us, data[1 : 1 + _PACKET_SIZES[data[0] & 15]]) for us, data in packets]


def joined(pieces: Iterable[Timed]) -> bytes:
    return b"".join(data for _, data in pieces)


def arrivals(output: Output) -> dict[str, list[Timed]]:
    """Each port's clocks and three-byte messages, timed by the host's read or their first bit."""
    ports = {"cable1": unpacked(output.midi)}
    for number, pin in enumerate(OUT_PINS, 1):
        ports[f"jack{number}"] = list(_jack_messages(output.jacks.get(pin, [])))
    return ports


def _jack_messages(wire: list[Timed]) -> Iterator[Timed]:
    """Running status is filled in. A message that is cut short comes out short."""
    status = message = b""
    start_us = 0.0
    for end_us, byte in wire:
        if byte >= b"\xf8":
            yield Timed(end_us - BYTE_US, byte)
            continue
        if byte >= b"\x80":
            if message:
                yield Timed(start_us, message)
            status = message = byte
            start_us = end_us - BYTE_US
        elif message:
            message += byte
        else:
            message = status + byte
            start_us = end_us - BYTE_US
        if len(message) == 3:
            yield Timed(start_us, message)
            message = b""
    if message:
        yield Timed(start_us, message)
