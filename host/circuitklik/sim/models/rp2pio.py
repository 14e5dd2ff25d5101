"""`rp2pio.StateMachine`, fed by DMA. The program is not run: the machine is taken to be a UART."""

import errno
from collections import deque
from functools import partial
from typing import Any

from circuitklik.board.pins import Pin
from circuitklik.sim.hardware.chip import MACHINES_IN_A_BLOCK, Chip, Peripheral
from circuitklik.sim.hardware.wire import Transmitter, can_receive

_CLOCKS_PER_BIT_IN = 16
_CLOCKS_PER_BIT_OUT = 8
_FIFO = 8
_FRESH = 0x100
_LONGEST_PROGRAM = 32  # which is all the memory of a block


class StateMachine(Peripheral):
    def __init__(
        self,
        chip: Chip,
        program: Any,
        frequency: int,
        *,
        first_in_pin: Pin | None = None,
        first_out_pin: Pin | None = None,
        **options: Any,
    ) -> None:
        super().__init__(chip)
        if not 2 <= memoryview(program).nbytes <= 2 * _LONGEST_PROGRAM:
            raise ValueError("Program size invalid")
        others = (options.get(name) for name in ("first_set_pin", "first_sideset_pin", "jmp_pin"))
        pins = self._free_pins(first_in_pin, first_out_pin, *others)
        self._program: Any = program
        self._block: int = self._find_block()
        self._claim_unit("state machine")
        self._claim(pins)
        for pin in pins:
            chip.pads[pin.number].set_drive(2)
        if first_in_pin:
            pulls = (bool(options.get(f"pull_in_pin_{way}", 0) & 1) for way in ("up", "down"))
            chip.pads[first_in_pin.number].set_pulls(*pulls)
        self.frequency = frequency
        self._in_baud = frequency // _CLOCKS_PER_BIT_IN
        self._fifo: deque[int] = deque()
        self._ring: Any = None
        self._ring_at = 0
        self._sender: Transmitter | None = None
        self._sending: Any = None
        self._sent = 0
        self._next: Any = None
        self._pending = 0
        self._has_written = False
        if first_in_pin:
            chip.receivers[first_in_pin.number] = self._arrive
        if first_out_pin:
            out = partial(chip.board.transmit, first_out_pin.number)
            self._sender = Transmitter(chip.timeline, frequency // _CLOCKS_PER_BIT_OUT, out, self._feed_fifo)

    @property
    def writing(self) -> bool:
        """True before the first write too, and False while the FIFO still holds bytes."""
        self._check()
        return self._sending is not None or not self._has_written

    @property
    def pending_write(self) -> int:
        self._check()
        return self._pending

    pending = pending_write

    def background_write(self, once: Any) -> None:
        """DMA reads `once` as the FIFO empties, so changing it early changes what is sent."""
        self._check()
        if self._sender is None:
            raise RuntimeError("No out in program")
        if not len(once):
            return
        if not self._has_written:
            self._claim_dma()
            self._has_written, self._pending = True, 1
        elif self._sending is not None:
            while self._pending:
                self._chip.processor.stall(self._sender.byte_time)
        if self._sending is None:
            self._sending, self._sent = once, 0
            self._feed_fifo()
        else:
            self._next, self._pending = once, 1

    def background_read(self, *, loop: Any) -> None:
        self._check()
        if self._ring is None:
            self._claim_dma()
        self._ring, self._ring_at = loop, 0
        self._service_interrupt()

    def deinit(self) -> None:
        self._sending = self._next = self._ring = None
        if self._sender:
            self._sender.queue.clear()
        super().deinit()

    def _find_block(self) -> int:
        """Machines of a block share a program only if it is the very same object."""
        machines = [each for each in self._chip.peripherals if isinstance(each, StateMachine)]
        has_usb_host = self._chip.units_in_use["state machine"] > len(machines)
        fitting = []
        for block in range(self._chip.board.kind.pio_blocks - has_usb_host):
            programs = [each._program for each in machines if each._block == block]
            words = {id(each): memoryview(each).nbytes // 2 for each in (*programs, self._program)}
            if len(programs) < MACHINES_IN_A_BLOCK and sum(words.values()) <= _LONGEST_PROGRAM:
                fitting.append((any(each is self._program for each in programs), block))
        if not fitting:
            raise RuntimeError("All state machines in use")
        return max(fitting)[1]

    def _claim_dma(self) -> None:
        if not self._claim_unit("DMA channel"):
            raise OSError(errno.EIO, "Input/output error")

    def _feed_fifo(self) -> None:
        while self._sender and self._sending is not None and len(self._sender.queue) <= _FIFO:
            self._sender.send(bytes([self._sending[self._sent] & 0xFF]))
            self._sent += 1
            if self._sent == len(self._sending):
                self._sending, self._sent, self._next, self._pending = self._next, 0, None, 0

    def _arrive(self, byte: int, baud: int) -> None:
        if can_receive(baud, self._in_baud) and len(self._fifo) < _FIFO:
            self._fifo.append(_FRESH | byte)
            self._service_interrupt()
            self._chip.wake()

    def _service_interrupt(self) -> None:
        while self._fifo and self._ring is not None:
            if self._ring_at == len(self._ring):
                if not self._chip.interrupts_on:
                    return  # Only an interrupt takes DMA back to the start of the ring.
                self._ring_at = 0
            entry = self._fifo.popleft()
            self._ring[self._ring_at] = entry if self._ring.itemsize > 1 else _as_byte(entry)
            self._ring_at += 1

    def _has_unread_input(self) -> bool:
        """A ring of bytes does not show it: its driver does not idle until it has read them."""
        return self._ring is not None and self._ring.itemsize > 1 and bool(self._ring[self._ring_at - 1])


def _as_byte(entry: int) -> int:
    """F5 marks an empty place in a ring of bytes, so the program writes F4 for it."""
    return 0xF4 if entry & 0xFF == 0xF5 else entry & 0xFF


def rp2pio(chip: Chip) -> dict[str, object]:
    return {"StateMachine": partial(StateMachine, chip)}
