"""A code.py that forwards channel messages as fast as plain Python can: no pipes, merging or held notes.

settings.toml gives JACKS, the indexes of the jacks to open. Each part is a generator, which keeps its
state in local variables and is the cheapest thing to resume.
"""

import os
from array import array

import adafruit_pioasm
import board
import busio
import rp2pio
import usb_midi

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any

PINS = (("GP0", "GP1"), ("GP4", "GP5"), ("GP6", "GP7"), ("GP8", "GP9"))
BAUD = 31250
FIRST_HOST_CHANNEL = 8
RING = 1024
BATCH = 96
RECEIVE = adafruit_pioasm.assemble("""
    wait 0 pin 0
    set x, 7 [22]
bit:
    in pins, 1
    jmp x-- bit [14]
    set x, 1
    in x, 24
    push
""")
SEND = adafruit_pioasm.assemble("""
    pull
    set x, 7
    set pins, 0 [7]
bit:
    out pins, 1
    jmp x-- bit [6]
    set pins, 1 [5]
""")
# The stubs lack the offset and count that `write` takes.
ports: "Any" = usb_midi.ports
write_to_host = ports[1].write


def read_uart(uart: busio.UART) -> "Iterator[None]":
    """The loads have three bytes in every message, so counting is all the parsing that they need."""
    buffer = bytearray(BATCH)
    views = [memoryview(buffer)[:size] for size in range(0, BATCH + 1, 3)]
    read = uart.readinto
    while True:
        while (waiting := uart.in_waiting) < 3:
            yield
        view = views[waiting // 3 if waiting < BATCH else -1]
        size = read(view)
        sent = write_to_host(view)
        while sent < size:
            sent += write_to_host(view, sent)
        yield


def read_pio(ring: "array[int]") -> "Iterator[None]":
    """DMA writes 0x100 and the byte round the ring; an entry that has been read is zero."""
    buffer = bytearray(BATCH)
    at = 0
    while True:
        while not ring[at + 2]:
            yield
        size = 0
        while ring[at + 2] and size < BATCH:
            buffer[size], buffer[size + 1] = ring[at] & 255, ring[at + 1] & 255
            buffer[size + 2] = ring[at + 2] & 255
            ring[at + 2] = 0
            size += 3
            at = (at + 3) % (3 * RING)
        sent = 0
        while sent < size:
            sent += write_to_host(buffer, sent, size - sent)
        yield


def read_host(writers: "list[Any]") -> "Iterator[None]":
    buffer = bytearray(BATCH)
    read = ports[0].readinto
    queues = [bytearray(BATCH) for _ in PINS]
    ends = bytearray(len(PINS))
    while True:
        while not (size := read(buffer)):
            yield
        for at in range(0, size, 3):
            jack = (buffer[at] & 15) - FIRST_HOST_CHANNEL
            queue, end = queues[jack], ends[jack]
            queue[end], queue[end + 1] = buffer[at], buffer[at + 1]
            queue[end + 2] = buffer[at + 2]
            ends[jack] = end + 3
        for jack in range(4):
            if end := ends[jack]:
                writers[jack](queues[jack], 0, end)
                ends[jack] = 0
        yield


def pio_writer(machine: rp2pio.StateMachine) -> "Callable[[bytearray, int, int], None]":
    """DMA reads one buffer and holds the next, so a third is free to be filled."""
    write, buffers = machine.background_write, [bytearray(BATCH) for _ in range(3)]
    turn = 0

    def send(queue: bytearray, start: int, end: int) -> None:
        nonlocal turn
        turn = (turn + 1) % 3
        buffer = buffers[turn]
        buffer[:] = queue
        buffer[end:] = b""
        write(buffer)

    return send


def forward(indexes: str) -> None:
    tasks, machines = [], []
    writers: list[Any] = [None] * len(PINS)
    for index in map(int, indexes.split()):
        tx, rx = (getattr(board, name) for name in PINS[index])
        if index < 2:
            uart = busio.UART(tx, rx, baudrate=BAUD, timeout=0, receiver_buffer_size=RING)
            tasks.append(read_uart(uart))
            writers[index] = uart.write
            continue
        ring = array("H", bytes(6 * RING))
        machines.append(rp2pio.StateMachine(RECEIVE, 16 * BAUD, first_in_pin=rx, pull_in_pin_up=1))
        machines[-1].background_read(loop=ring)
        tasks.append(read_pio(ring))
        sender = rp2pio.StateMachine(
            SEND,
            8 * BAUD,
            first_out_pin=tx,
            first_set_pin=tx,
            initial_out_pin_state=1,
            initial_set_pin_state=1,
        )
        writers[index] = pio_writer(sender)
    tasks.append(read_host(writers))
    resume = next
    while True:
        for task in tasks:
            resume(task)


forward(str(os.getenv("JACKS")))
