"""Between MIDI bytes and what the emulator carries: USB-MIDI packets, and timed bytes on a pin."""

from collections.abc import Iterable, Iterator

from circuitklik.sim.hardware.host_packets import PACKET_SIZES
from circuitklik.sim.hardware.host_packets import packets as packets
from picorig.firmware import OUT_PINS
from picorig.pico import Output, Timed

BYTE_US = 320


def unpacked(packets: Iterable[Timed], cable: int = 0) -> list[Timed]:
    """The MIDI bytes in each packet of one cable."""
    return [
        Timed(us, data[1 : 1 + PACKET_SIZES[data[0] & 15]]) for us, data in packets if data[0] >> 4 == cable
    ]


def by_cable(packets: list[Timed]) -> dict[str, list[Timed]]:
    """The same for every cable that has any, by its port's name."""
    cables = sorted({data[0] >> 4 for _, data in packets})
    return {f"cable{cable + 1}": unpacked(packets, cable) for cable in cables}


def joined(pieces: Iterable[Timed]) -> bytes:
    return b"".join(data for _, data in pieces)


def arrivals(output: Output) -> dict[str, list[Timed]]:
    """Each port's clocks and three-byte messages, timed by the host's read or their first bit."""
    ports = {"cable1": [], **by_cable(output.midi)}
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
