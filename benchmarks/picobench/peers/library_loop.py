"""A code.py that forwards between jacks and USB with a MIDI library: what the benchmark compares with.

settings.toml gives LIBRARY, and JACKS, the indexes of the jacks to open: the loop polls no idle port.
"""

import os

import adafruit_pio_uart
import board
import busio
import usb_midi

PINS = (("GP0", "GP1"), ("GP4", "GP5"), ("GP6", "GP7"), ("GP8", "GP9"))
FIRST_HOST_CHANNEL = 8


class PioUart(adafruit_pio_uart.UART):  # type: ignore[misc]
    def write(self, data: bytes, length: int) -> None:
        super().write(data)


def forward(library_name: str, indexes: str) -> None:
    library = __import__(library_name)
    if library_name == "adafruit_midi":
        for kind in ("note_on", "note_off", "control_change"):
            __import__("adafruit_midi." + kind)
    host = library.MIDI(midi_in=usb_midi.ports[0], midi_out=usb_midi.ports[1])
    jacks = {}
    for index in map(int, indexes.split()):
        driver = busio.UART if index < 2 else PioUart
        tx, rx = (getattr(board, name) for name in PINS[index])
        uart = driver(tx=tx, rx=rx, baudrate=31250, timeout=0)
        jacks[FIRST_HOST_CHANNEL + index] = library.MIDI(midi_in=uart, midi_out=uart)
    inputs = list(jacks.values())
    while True:
        for jack in inputs:
            message = jack.receive()
            if message and message.channel is not None:
                host.send(message, message.channel)
        message = host.receive()
        if message and message.channel in jacks:
            jacks[message.channel].send(message, message.channel)


forward(str(os.getenv("LIBRARY")), str(os.getenv("JACKS")))
