"""`busio.UART`: a 32-byte FIFO each way, and a receive buffer that an interrupt fills."""

from functools import partial

from circuitklik.board.pins import Pin
from circuitklik.sim.hardware.chip import Chip, Peripheral
from circuitklik.sim.hardware.wire import Transmitter, can_receive
from circuitklik.sim.models.stream import Stream
from circuitklik.sim.runtime.timeline import SECOND

_FIFO = 32
# The interrupt comes at this many bytes, or after this many byte times of silence.
_INTERRUPT_LEVEL = 4
_INTERRUPT_SILENCE = 3.2


class UART(Peripheral, Stream):
    def __init__(
        self,
        chip: Chip,
        tx: Pin | None = None,
        rx: Pin | None = None,
        *,
        baudrate: int = 9600,
        bits: int = 8,
        parity: None = None,
        stop: int = 1,
        timeout: float = 1,
        receiver_buffer_size: int = 64,
    ) -> None:
        super().__init__(chip)
        pins = self._free_pins(tx, rx)
        if not pins:
            raise ValueError("tx and rx cannot both be None")
        units = {(pin.number + 4) // 8 % 2 for pin in pins}
        spacing = chip.board.kind.uart_pin_spacing
        if len(units) > 1 or (tx and tx.number % spacing != 0) or (rx and rx.number % spacing != 1):
            raise self._refusal("Invalid pins")
        self._unit = units.pop()
        if not self._claim_unit(f"UART{self._unit}"):
            raise self._refusal("UART peripheral in use")
        self._claim(pins)
        chip.overrun_status.discard(self._unit)
        chip.overrun_interrupts.discard(self._unit)
        self.baudrate = baudrate
        self.timeout = timeout
        self._tx, self._rx = tx, rx
        self._sender = Transmitter(chip.timeline, baudrate, partial(chip.board.transmit, pins[0].number))
        self._fifo = bytearray()
        self._buffer = bytearray()
        self._buffer_size = receiver_buffer_size
        self._last_arrival = 0
        if rx:
            chip.receivers[rx.number] = self._arrive

    @property
    def in_waiting(self) -> int:
        self._check()
        if self._fifo:
            self._service_interrupt()
        return len(self._buffer)

    def reset_input_buffer(self) -> None:
        self._check()
        self._fifo.clear()
        self._buffer.clear()

    def deinit(self) -> None:
        self._sender.queue.clear()
        super().deinit()

    def _refusal(self, reason: str) -> ValueError:
        """CircuitPython finalises the object that it refused as if it were UART0, which then falls silent."""
        for other in self._chip.peripherals:
            if isinstance(other, UART) and "UART0" in other._units:
                other._sender.queue.clear()
                other._sender = Transmitter(self._chip.timeline, other.baudrate, lambda *_: None)
                if other._rx:
                    self._chip.receivers.pop(other._rx.number, None)
        return ValueError(reason)

    def _read(self, size: int) -> bytes | None:
        self._check()
        if not self._rx:
            raise ValueError("No rx pin")
        timeline, byte_time = self._chip.timeline, self._sender.byte_time
        if timeline.now - self._last_arrival > _INTERRUPT_SILENCE * byte_time:
            self._service_interrupt()
        data = self._take(size)
        if size and not data and not self.timeout:
            return None
        began = timeline.now
        while len(data) < size:
            if self._buffer or self._fifo:
                data += self._take(size - len(data))
            elif timeline.now - max(began, self._last_arrival) < self.timeout * SECOND:
                self._chip.processor.stall(byte_time)
            else:
                return data or None
        return data

    def _take(self, most: int) -> bytes:
        data = bytes(self._buffer[:most])
        del self._buffer[:most]
        self._service_interrupt()
        if data:
            self._chip.wake()
        return data

    def _write(self, data: bytes) -> int:
        self._check()
        if not self._tx:
            raise ValueError("No tx pin")
        sender, rest = self._sender, data
        while True:
            room = _FIFO + 1 - len(sender.queue)
            sender.send(rest[:room])
            if not (rest := rest[room:]):
                return len(data)
            self._chip.processor.stall(sender.byte_time)

    def _arrive(self, byte: int, baud: int) -> None:
        if not can_receive(baud, self.baudrate):
            return
        if len(self._fifo) == _FIFO:
            self._chip.overrun_status.add(self._unit)
            self._chip.overrun_interrupts.add(self._unit)
        else:
            self._fifo.append(byte)
            self._last_arrival = self._chip.timeline.now
            if len(self._fifo) >= _INTERRUPT_LEVEL and self._chip.interrupts_on:
                self._service_interrupt()
            self._chip.wake()

    def _service_interrupt(self) -> None:
        room = self._buffer_size - len(self._buffer)
        self._buffer += self._fifo[:room]
        del self._fifo[:room]

    def _has_unread_input(self) -> bool:
        return bool(self._fifo or self._buffer)


def busio(chip: Chip) -> dict[str, object]:
    return {"UART": partial(UART, chip)}
