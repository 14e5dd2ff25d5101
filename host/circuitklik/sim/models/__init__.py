"""Models of CircuitPython's built-in modules."""

from circuitklik.sim.interpreter import Model
from circuitklik.sim.models import busio, microcontroller, pins, rp2pio, standard, supervisor, usb, usb_host

MODELS: dict[str, Model] = {
    "alarm": microcontroller.alarm,
    "board": pins.board,
    "busio": busio.busio,
    "digitalio": pins.digitalio,
    "microcontroller": microcontroller.microcontroller,
    "rp2pio": rp2pio.rp2pio,
    "supervisor": supervisor.supervisor,
    "time": supervisor.time,
    "usb.core": usb_host.usb_core,
    "usb_cdc": usb.usb_cdc,
    "usb_host": usb_host.usb_host,
    "usb_midi": usb.usb_midi,
    "watchdog": microcontroller.watchdog,
    **standard.MODELS,
}
