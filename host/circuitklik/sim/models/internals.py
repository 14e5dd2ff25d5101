"""Stands in for the firmware's one module that works on CircuitPython's own memory, which is not modelled."""

from functools import partial

from circuitklik.sim.hardware import descriptors
from circuitklik.sim.hardware.chip import Chip
from circuitklik.sim.hardware.usb import MIDI_FIFO
from circuitklik.sim.runtime.timeline import MS

_SEARCH_US = 50 * MS
_SERIAL_SLOT = 3


class Internals:
    serial = descriptors.SERIAL

    def __init__(self, chip: Chip) -> None:
        self._chip, self._usb = chip, chip.board.usb
        chip.processor.stall(_SEARCH_US)
        if self._usb.unexpected:
            raise ValueError(self._usb.unexpected)

    @property
    def configuration(self) -> bytes:
        return self._usb.configuration

    def replace(self, configuration: bytes, strings: dict[int, bytes]) -> None:
        usb = self._usb
        if usb.attached:
            raise RuntimeError("the descriptors were changed while the host could read them")
        usb.configuration = configuration
        usb.identity["serial"] = descriptors.text_of(strings[_SERIAL_SLOT])
        usb.ports.names = descriptors.port_names(configuration, strings)

    def open_endpoints(self) -> tuple[object, ...]:
        poll, ports, unsent = self._chip.poll, self._usb.ports, bytearray(MIDI_FIFO)

        def read(buffer: bytearray) -> int:
            poll()
            packets = ports.take()
            buffer[: len(packets)] = packets
            return len(packets)

        def is_free() -> bool:
            poll()
            return ports.is_free()

        return read, is_free, memoryview(unsent), lambda size: ports.put(bytes(unsent[:size]))


def internals(chip: Chip) -> dict[str, object]:
    return {"Internals": partial(Internals, chip)}
