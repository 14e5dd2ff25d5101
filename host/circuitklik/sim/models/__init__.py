"""Models of CircuitPython's built-in modules."""

from functools import partial

from circuitklik.sim.interpreter import Model
from circuitklik.sim.models import busio, microcontroller, pins, rp2pio, standard, supervisor, usb, usb_host


def built_in_modules(socket: usb_host.Socket) -> dict[str, Model]:
    return {
        "alarm": microcontroller.alarm,
        "board": pins.board,
        "busio": busio.busio,
        "digitalio": pins.digitalio,
        "microcontroller": microcontroller.microcontroller,
        "rp2pio": rp2pio.rp2pio,
        "supervisor": supervisor.supervisor,
        "time": supervisor.time,
        "usb.core": partial(usb_host.usb_core, socket),
        "usb_cdc": usb.usb_cdc,
        "usb_host": partial(usb_host.usb_host, socket),
        "usb_midi": usb.usb_midi,
        "watchdog": microcontroller.watchdog,
        **standard.MODELS,
    }
